package org.needletail.diskfile.swift;

import java.io.IOException;
import java.nio.channels.FileChannel;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Metadata;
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

    static DataFile open(ObjectFolder folder, ObjectFile file, @Nullable Metadata posted) throws IOException {
        var quarantine = new FolderQuarantine(folder);
        // Before the open, so that a race can only spare a file.
        Object key = quarantine.keyOf(file);
        FileChannel channel = FileChannel.open(folder.path().resolve(file.name()));
        try {
            MetadataStore.Stored stored = read(folder, file);
            Metadata own = stored.metadata().values();
            long size = channel.size() - stored.trailerLength();
            if (own.number(MetadataKeys.CONTENT_LENGTH).orElse(-1) != size || !own.has(MetadataKeys.ETAG)) {
                throw quarantine.add(file, key, "it has " + size + " bytes, which is not what its metadata says");
            }
            return new DataFile(folder, file, key, channel, stored.metadata(), posted);
        } catch (IOException | RuntimeException e) {
            channel.close();
            throw e;
        }
    }

    private static MetadataStore.Stored read(ObjectFolder folder, ObjectFile file) throws IOException {
        try {
            return MetadataStore.read(folder.path().resolve(file.name()));
        } catch (DamagedFileException e) {
            throw folder.quarantine(file, String.valueOf(e.getMessage()));
        }
    }

    /** Sets the open file aside, if it is still in place, and gives what to throw. */
    DamagedFileException quarantine(String reason) {
        return new FolderQuarantine(folder).add(file(), key, reason);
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
