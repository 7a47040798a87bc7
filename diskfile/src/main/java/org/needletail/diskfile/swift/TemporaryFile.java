package org.needletail.diskfile.swift;

import static java.util.Objects.requireNonNull;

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
import org.needletail.diskfile.FileMetadata;
import org.needletail.diskfile.PendingFile;
import org.needletail.node.disk.DirectWriter;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Writeback;

/** A file that is being written in the device's folder for temporary files. */
final class TemporaryFile implements PendingFile {
    /** Pieces are gathered up to this size, so that a small object is one trip to the disk's threads. */
    private static final int BATCH_BYTES = 256 << 10;

    private static final int BATCH_PIECES = 64;

    /** The disk is set to work in steps of this size, while more arrives. */
    private static final int WRITEBACK_STEP = 2 << 20;

    /** So that the last sync, for which the proxy waits only so long, has little left to do. */
    private static final int SYNC_EVERY = 64 << 20;

    private final ObjectFolder folder;
    private final Path temporary;
    private final List<ByteBuf> batch = new ArrayList<>();
    private @Nullable FileChannel channel;
    private @Nullable DirectWriter direct;
    private long length;
    private long written;
    private long handedToDisk;
    private long synced;

    TemporaryFile(ObjectFolder folder, Path tmpFolder) {
        this.folder = folder;
        this.temporary = DurableFiles.temporaryIn(tmpFolder);
    }

    @Override
    public void append(ByteBuf bytes) throws IOException {
        batch.add(bytes);
        length += bytes.readableBytes();
        if (direct != null || length - written >= BATCH_BYTES || batch.size() >= BATCH_PIECES) {
            try {
                if (direct == null) {
                    var _ = folder.disk().callBriefly(this::writeAhead);
                }
                if (direct != null) {
                    for (ByteBuf piece : batch) {
                        direct.write(piece);
                    }
                    releaseBatch();
                    written = length;
                }
            } catch (IOException e) {
                throw unwritable(e);
            }
            if (written - synced >= SYNC_EVERY) {
                onDisk(() -> requireNonNull(channel).force(false));
                synced = written;
            }
        }
    }

    @Override
    public long length() {
        return length;
    }

    @Override
    public void publish(String name, FileMetadata metadata) throws IOException {
        publish(
                metadata,
                () -> {},
                () -> DurableFiles.rename(temporary, folder.path().resolve(name)));
    }

    @Override
    public void publishUnlessTaken(String name, FileMetadata metadata, Disk.Action lastCheck) throws IOException {
        publish(metadata, lastCheck, () -> folder.putInPlaceUnlessTaken(temporary, name, metadata));
    }

    private void publish(FileMetadata metadata, Disk.Action lastCheck, Disk.Action putInPlace) throws IOException {
        onDisk(() -> {
            try (FileChannel file = writeBatch()) {
                if (direct != null) {
                    direct.finish(file);
                }
                MetadataStore.write(temporary, file, metadata);
                file.force(true);
            }
            lastCheck.run();
            folder.addFile(() -> {
                putInPlace.run();
                channel = null;
            });
            folder.removeObsolete();
        });
    }

    private FileChannel writeAhead() throws IOException {
        if (channel == null && length >= BATCH_BYTES && DirectWriter.suits(folder.disk())) {
            channel = DurableFiles.create(temporary);
            direct = new DirectWriter(folder.disk(), temporary);
            return channel;
        }
        FileChannel file = writeBatch();
        // Whole steps only: a page that is on its way to the disk may block the next write to it.
        long due = written - written % WRITEBACK_STEP;
        if (due > handedToDisk) {
            Writeback.start(temporary, handedToDisk, due - handedToDisk);
            handedToDisk = due;
        }
        return file;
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
            throw unwritable(e);
        }
    }

    private DiskUnavailableException unwritable(IOException cause) {
        return new DiskUnavailableException(
                "cannot write to device " + folder.disk().name() + ": " + cause, cause);
    }

    private void releaseBatch() {
        batch.forEach(ByteBuf::release);
        batch.clear();
    }

    @Override
    public void close() throws IOException {
        releaseBatch();
        if (direct != null) {
            direct.close();
            direct = null;
        }
        FileChannel unpublished = channel;
        channel = null;
        if (unpublished != null) {
            try {
                onDisk(() -> Files.deleteIfExists(temporary));
            } finally {
                folder.disk().close(unpublished);
            }
        }
    }
}
