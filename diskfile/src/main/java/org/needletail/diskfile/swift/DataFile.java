package org.needletail.diskfile.swift;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.DamagedFileException;
import org.needletail.diskfile.FileMetadata;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.StoredObject;

/** An open {@code .data} file. */
final class DataFile extends StoredObject {
    private final ObjectFolder folder;
    private final Object key;
    private final FileChannel channel;

    private DataFile(
            ObjectFolder folder,
            ObjectFile file,
            Object key,
            FileChannel channel,
            FileMetadata own,
            @Nullable Metadata posted) {
        super(file, own, posted, folder.setup().guard());
        this.folder = folder;
        this.key = key;
        this.channel = channel;
    }

    static DataFile open(ObjectFolder folder, ObjectFile file, List<ObjectFile> metas) throws IOException {
        // Before the open, so that a race can only spare a file.
        Object key = folder.keyOf(file);
        FileChannel channel = FileChannel.open(folder.path().resolve(file.name()));
        try {
            MetadataStore.Stored stored = read(folder, file);
            Metadata own = stored.metadata().values();
            long size = channel.size() - stored.trailerLength();
            if (own.number(MetadataKeys.CONTENT_LENGTH).orElse(-1) != size || !own.has(MetadataKeys.ETAG)) {
                throw folder.quarantine(file, key, "it has " + size + " bytes, which is not what its metadata says");
            }
            return new DataFile(folder, file, key, channel, stored.metadata(), readPosted(folder, file, metas));
        } catch (IOException | RuntimeException e) {
            channel.close();
            throw e;
        }
    }

    /** The newest POST's metadata, with the newest content type that is newer than the data's own. */
    private static @Nullable Metadata readPosted(ObjectFolder folder, ObjectFile data, List<ObjectFile> metas)
            throws IOException {
        if (metas.isEmpty()) {
            return null;
        }
        Metadata newest = read(folder, metas.getFirst()).metadata().values();
        Metadata typed = metas.size() == 1
                ? newest.copy()
                : read(folder, metas.getLast()).metadata().values();
        boolean retyped =
                typed.timestamp(CONTENT_TYPE_TIMESTAMP).orElse(Timestamp.ZERO).isAfter(data.timestamp());
        for (String name : List.of(MetadataKeys.CONTENT_TYPE, CONTENT_TYPE_TIMESTAMP)) {
            newest.set(name, retyped ? typed.get(name) : null);
        }
        return newest;
    }

    /** The metadata of any of the folder's files. One that is damaged is quarantined. */
    static MetadataStore.Stored read(ObjectFolder folder, ObjectFile file) throws IOException {
        try {
            return MetadataStore.read(folder.path().resolve(file.name()));
        } catch (DamagedFileException e) {
            throw folder.quarantine(file.name(), String.valueOf(e.getMessage()));
        }
    }

    /** Sets the open file aside, if it is still in place, and gives what to throw. */
    DamagedFileException quarantine(String reason) {
        return folder.quarantine(file(), key, reason);
    }

    @Override
    public FileBytes bytes() throws IOException {
        return FileBytes.of(this, folder, channel);
    }

    @Override
    public void close() {
        folder.disk().close(channel);
    }
}
