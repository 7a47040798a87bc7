package org.needletail.replicator.ssync;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.FolderState;
import org.needletail.diskfile.ObjectFile;
import org.needletail.object.ssync.Offer;

/**
 * One replica, archive or tombstone that can be sent, with the {@code .meta} files that go with it.
 *
 * @param durable false for an archive that is not committed, which travels without metas: no node would take them
 */
public record SyncItem(DiskFile folder, ObjectFile file, List<ObjectFile> metas, boolean durable) {
    /** All that a folder holds, with what is committed first. */
    public static List<SyncItem> allIn(DiskFile folder, FolderState state) {
        List<SyncItem> items = new ArrayList<>();
        if (state.tombstone() != null) {
            items.add(new SyncItem(folder, state.tombstone(), List.of(), true));
        }
        for (ObjectFile file : state.data().reversed()) {
            boolean durable = file.timestamp().equals(state.durable());
            items.add(new SyncItem(folder, file, durable ? state.metasFor(file) : List.of(), durable));
        }
        return items;
    }

    /** What a peer that holds this index should hear of: the tombstone, or the committed version. */
    public static Optional<SyncItem> currentIn(DiskFile folder, int index) throws IOException {
        return allIn(folder, folder.state()).stream()
                .filter(SyncItem::durable)
                .min(Comparator.comparing(item -> item.file.fragmentIndex() != index));
    }

    /** False once a newer write or the quarantine has taken it. */
    public boolean isStillHere() throws IOException {
        return folder.disk().call(() -> folder.fileNames().contains(file.name()));
    }

    public boolean isTombstone() {
        return file.kind() == ObjectFile.Kind.TOMBSTONE;
    }

    Offer offer() {
        return Offer.of(folder.hash(), file.timestamp(), metas, durable);
    }

    /**
     * Removes these very files, unless a commit or a POST has come since. What other archives of the version need stays.
     * It belongs on the disk's threads.
     */
    public void remove() throws IOException {
        var _ = folder.remove(state -> {
            List<SyncItem> here = allIn(folder, state);
            if (!here.contains(this)) {
                return List.of();
            }
            boolean last = here.stream().filter(SyncItem::durable).count() == 1;
            return Stream.concat(Stream.of(file), last ? metas.stream() : Stream.<ObjectFile>empty())
                    .toList();
        });
    }
}
