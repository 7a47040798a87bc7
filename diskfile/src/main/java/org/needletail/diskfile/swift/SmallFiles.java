package org.needletail.diskfile.swift;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.needletail.common.Md5;
import org.needletail.common.Metadata;
import org.needletail.diskfile.DamagedFileException;
import org.needletail.diskfile.FileMetadata;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.diskfile.ObjectFile;
import org.needletail.node.disk.DurableFiles;

/** Reads and writes whole files that fit in memory, with their metadata. Its methods belong on the disk's threads. */
public final class SmallFiles {
    private SmallFiles() {}

    /** A file's two parts. */
    @SuppressWarnings("ArrayRecordComponent") // It is never compared.
    public record Content(FileMetadata metadata, byte[] body) {}

    /** Makes a new file, and syncs it. */
    public static void write(Path path, FileMetadata metadata, ByteBuffer body) throws IOException {
        try (FileChannel file = DurableFiles.create(path)) {
            DurableFiles.writeFully(file, body);
            MetadataStore.write(path, file, metadata);
            file.force(true);
        }
    }

    /** Throws {@link DamagedFileException} unless it is sound. */
    public static Content read(Path path, ObjectFile file) throws IOException {
        MetadataStore.Stored stored = MetadataStore.read(path);
        byte[] all = Files.readAllBytes(path);
        byte[] body = Arrays.copyOf(all, all.length - stored.trailerLength());
        Metadata values = stored.metadata().values();
        if (file.kind() == ObjectFile.Kind.DATA
                && (values.number(MetadataKeys.CONTENT_LENGTH).orElse(-1) != body.length
                        || !Md5.hex(body).equals(values.get(MetadataKeys.ETAG)))) {
            throw new DamagedFileException("its bytes do not match its ETag");
        }
        return new Content(stored.metadata(), body);
    }
}
