package org.needletail.diskfile.swift;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.Comparator;
import java.util.Optional;
import java.util.stream.Stream;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.DamagedFileException;
import org.needletail.diskfile.FileSelector;
import org.needletail.diskfile.FolderState;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.ObjectGuard;
import org.needletail.diskfile.Quarantine;
import org.needletail.diskfile.StoredObject;

/**
 * Clears away the files that newer ones have replaced. Protected bytes should never be among them. If they are all the
 * same, they are set aside for the operator.
 */
final class ObsoleteFiles {
    private ObsoleteFiles() {}

    static void clear(ObjectFolder folder, FolderState state) throws IOException {
        boolean keep = false;
        for (ObjectFile file : state.obsolete()) {
            keep |= file.kind() == ObjectFile.Kind.DATA && isProtected(folder, state, file);
        }
        if (!keep) {
            folder.delete(state.obsolete());
            return;
        }
        folder.turnIntoFiles(state.obsolete());
        for (ObjectFile file : state.obsolete()) {
            try {
                Quarantine.protectedFile(folder, folder.path().resolve(file.name()));
            } catch (NoSuchFileException cleared) {
                // By another thread.
            }
        }
    }

    private static boolean isProtected(ObjectFolder folder, FolderState state, ObjectFile data) throws IOException {
        Timestamp successor = Timestamp.max(state.deletedAt(), requireNonNullElse(state.durable(), Timestamp.ZERO));

        ObjectGuard guard = folder.setup().guard();
        Metadata own = read(folder, data);
        Metadata merged = own;
        Optional<ObjectFile> newestMeta = Stream.concat(state.metas().stream(), state.obsolete().stream())
                .filter(file ->
                        file.kind() == ObjectFile.Kind.META && file.timestamp().isAfter(data.timestamp()))
                .max(Comparator.comparing(ObjectFile::timestamp));
        if (newestMeta.isPresent()) {
            merged = StoredObject.merge(own, read(folder, newestMeta.get()), guard);
        }
        if (!guard.protects(merged, successor)) {
            return false;
        }
        // A conversion replaces an object with the same bytes in another form.
        Optional<ObjectFile> next = FileSelector.DURABLE.choose(state);
        return next.isEmpty()
                || (next.get().timestamp().ticks() != data.timestamp().ticks()
                        && !objectEtag(read(folder, next.get()), guard).equals(objectEtag(own, guard)));
    }

    private static String objectEtag(Metadata file, ObjectGuard guard) {
        return guard.contentElsewhere(file)
                .map(ObjectGuard.Content::etag)
                .orElseGet(() -> file.get(MetadataKeys.EC_ETAG, file.get(MetadataKeys.ETAG, "")));
    }

    /** Empty for a file that has gone, or that cannot say what it is. */
    private static Metadata read(ObjectFolder folder, ObjectFile file) throws IOException {
        try {
            return folder.readMetadata(file).values();
        } catch (NoSuchFileException | DamagedFileException e) {
            return new Metadata();
        }
    }
}
