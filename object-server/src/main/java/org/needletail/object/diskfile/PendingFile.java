package org.needletail.object.diskfile;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.needletail.common.disk.Disk;
import org.needletail.common.disk.DiskUnavailableException;
import org.needletail.common.disk.DurableFiles;

/**
 * A file that is being written in the device's folder for temporary files. Unless it is published, closing leaves no
 * trace of it. Every failure to write is a {@link DiskUnavailableException}.
 */
public final class PendingFile implements AutoCloseable {
    /** Pieces are gathered up to this size, so that a small object is one trip to the disk's threads. */
    private static final int BATCH_BYTES = 256 << 10;

    private static final int BATCH_PIECES = 64;

    private final ObjectFolder folder;
    private final Path temporary;
    private final List<ByteBuf> batch = new ArrayList<>();
    private @Nullable FileChannel channel;
    private long length;
    private long written;

    PendingFile(ObjectFolder folder, Path tmpFolder) {
        this.folder = folder;
        this.temporary = DurableFiles.temporaryIn(tmpFolder);
    }

    /** Takes over the bytes. */
    public void append(ByteBuf bytes) throws IOException {
        batch.add(bytes);
        length += bytes.readableBytes();
        if (length - written >= BATCH_BYTES || batch.size() >= BATCH_PIECES) {
            onDisk(this::writeBatch);
        }
    }

    public long length() {
        return length;
    }

    /** Puts the file in the object's folder. On return its bytes, metadata and name are on stable storage. */
    public void publish(String name, FileMetadata metadata) throws IOException {
        onDisk(() -> {
            try (FileChannel file = writeBatch()) {
                MetadataStore.write(temporary, file, metadata);
                file.force(true);
            }
            folder.partition()
                    .change(
                            folder.suffix(),
                            () -> DurableFiles.rename(temporary, folder.path().resolve(name)));
            channel = null;
            DurableFiles.syncFolders(folder.disk().root(), folder.path());
            folder.removeObsolete();
        });
    }

    private FileChannel writeBatch() throws IOException {
        FileChannel file = channel != null ? channel : DurableFiles.create(temporary);
        channel = file;
        ByteBuffer[] parts = batch.stream()
                .flatMap(piece -> Arrays.stream(piece.nioBuffers()))
                .toArray(ByteBuffer[]::new);
        while (written < length) {
            written += file.write(parts);
        }
        releaseBatch();
        return file;
    }

    private void onDisk(Disk.Action action) throws DiskUnavailableException {
        try {
            folder.disk().run(action);
        } catch (IOException e) {
            throw new DiskUnavailableException(
                    "cannot write to device " + folder.disk().name() + ": " + e, e);
        }
    }

    private void releaseBatch() {
        batch.forEach(ByteBuf::release);
        batch.clear();
    }

    @Override
    public void close() throws IOException {
        releaseBatch();
        FileChannel unpublished = channel;
        channel = null;
        if (unpublished != null) {
            try (unpublished) {
                onDisk(() -> Files.deleteIfExists(temporary));
            }
        }
    }
}
