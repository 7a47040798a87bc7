package org.needletail.object.diskfile;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.Optional;
import java.util.stream.Stream;
import org.needletail.cluster.Pointer;
import org.needletail.cluster.Retention;
import org.needletail.common.Timestamp;
import org.needletail.transport.Headers;

/**
 * Clears away the files that newer ones have replaced. Protected bytes should never be among them. If they are all the
 * same, they are set aside for the operator.
 */
final class Replaced {
    private Replaced() {}

    static void clear(ObjectFolder folder, FolderState state) throws IOException {
        boolean keep = false;
        for (ObjectFile file : state.obsolete()) {
            keep |= file.kind() == ObjectFile.Kind.DATA && isProtected(folder, state, file);
        }
        for (ObjectFile file : state.obsolete()) {
            Path path = folder.path().resolve(file.name());
            try {
                if (keep) {
                    Quarantine.protectedFile(folder, path);
                } else {
                    Files.delete(path);
                }
            } catch (NoSuchFileException cleared) {
                // By another thread.
            }
        }
    }

    private static boolean isProtected(ObjectFolder folder, FolderState state, ObjectFile data) throws IOException {
        Timestamp successor = Timestamp.max(state.deletedAt(), requireNonNullElse(state.durable(), Timestamp.ZERO));

        Headers own = read(folder, data);
        Headers merged = own;
        Optional<ObjectFile> newestMeta = Stream.concat(state.metas().stream(), state.obsolete().stream())
                .filter(file ->
                        file.kind() == ObjectFile.Kind.META && file.timestamp().isAfter(data.timestamp()))
                .max(Comparator.comparing(ObjectFile::timestamp));
        if (newestMeta.isPresent()) {
            merged = StoredObject.merge(own, read(folder, newestMeta.get()));
        }
        if (!Retention.protects(merged, successor)) {
            return false;
        }
        // A conversion replaces an object with the same bytes in another form.
        Optional<ObjectFile> next = Selection.DURABLE.choose(state);
        return next.isEmpty()
                || (next.get().timestamp().ticks() != data.timestamp().ticks()
                        && !Pointer.objectEtag(read(folder, next.get())).equals(Pointer.objectEtag(own)));
    }

    /** Empty for a file that has gone, or that cannot say what it is. */
    private static Headers read(ObjectFolder folder, ObjectFile file) throws IOException {
        try {
            return MetadataStore.read(folder.path().resolve(file.name()))
                    .metadata()
                    .headers();
        } catch (NoSuchFileException | DamagedFileException e) {
            return new Headers();
        }
    }
}
