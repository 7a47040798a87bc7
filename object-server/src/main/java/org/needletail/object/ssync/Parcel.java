package org.needletail.object.ssync;

import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.needletail.object.diskfile.FolderState;
import org.needletail.object.diskfile.ObjectFile;
import org.needletail.object.diskfile.ObjectFolder;

/**
 * One replica, archive or tombstone that can be sent, with the {@code .meta} files that go with it.
 *
 * @param durable false for an archive that is not committed, which travels without metas: no node would take them
 */
public record Parcel(ObjectFolder folder, ObjectFile file, List<ObjectFile> metas, boolean durable) {
    /** All that a folder holds, with what is committed first. */
    public static List<Parcel> allIn(ObjectFolder folder, FolderState state) {
        List<Parcel> parcels = new ArrayList<>();
        if (state.tombstone() != null) {
            parcels.add(new Parcel(folder, state.tombstone(), List.of(), true));
        }
        for (ObjectFile file : state.data().reversed()) {
            boolean durable = file.timestamp().equals(state.durable());
            parcels.add(new Parcel(folder, file, durable ? state.metasFor(file) : List.of(), durable));
        }
        return parcels;
    }

    /** What a peer that holds this index should hear of: the tombstone, or the committed version. */
    public static Optional<Parcel> currentIn(ObjectFolder folder, int index) throws IOException {
        return allIn(folder, folder.state()).stream()
                .filter(Parcel::durable)
                .min(Comparator.comparing(parcel -> parcel.file.fragmentIndex() != index));
    }

    /** False once a newer write or the quarantine has taken it. */
    public boolean isStillHere() throws IOException {
        return folder.disk().call(() -> Files.exists(folder.path().resolve(file.name())));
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
            List<Parcel> here = allIn(folder, state);
            if (!here.contains(this)) {
                return List.of();
            }
            boolean last = here.stream().filter(Parcel::durable).count() == 1;
            return Stream.concat(Stream.of(file), last ? metas.stream() : Stream.<ObjectFile>empty())
                    .toList();
        });
    }
}
