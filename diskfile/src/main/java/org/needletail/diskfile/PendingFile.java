package org.needletail.diskfile;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.util.Objects;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskUnavailableException;

/**
 * A file that is being written. Unless it is published, closing leaves no trace of it. Every failure to write is a
 * {@link DiskUnavailableException}.
 */
public interface PendingFile extends AutoCloseable {
    /** The object has a file of that name, with other bytes. */
    final class NameTakenException extends RuntimeException {
        public NameTakenException() {
            super("Another upload has the same timestamp.");
        }
    }

    /** Takes over the bytes. */
    void append(ByteBuf bytes) throws IOException;

    long length();

    /** Makes it part of the object. On return its bytes, metadata and name are on stable storage. */
    void publish(String name, FileMetadata metadata) throws IOException;

    /**
     * The same, or throws {@link NameTakenException}. Two proxies can give two uploads one timestamp, and if each replaced
     * some of the other's archives, both would be acknowledged and neither could be decoded.
     *
     * @param lastCheck runs on the disk's threads just before, and may throw to leave the file unpublished
     */
    void publishUnlessTaken(String name, FileMetadata metadata, Disk.Action lastCheck) throws IOException;

    @Override
    void close() throws IOException;

    /** Throws {@link NameTakenException} unless the two describe the same bytes. */
    static void requireSameBytes(FileMetadata stored, FileMetadata arriving) {
        if (!Objects.equals(
                stored.values().get(MetadataKeys.ETAG), arriving.values().get(MetadataKeys.ETAG))) {
            throw new NameTakenException();
        }
    }
}
