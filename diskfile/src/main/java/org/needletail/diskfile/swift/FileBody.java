package org.needletail.diskfile.swift;

import io.netty.buffer.ByteBuf;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.WritableByteChannel;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;
import org.needletail.common.threads.CarrierThreads;
import org.needletail.diskfile.checksum.BlockCheck;
import org.needletail.node.disk.Disk;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.Buffers;
import org.needletail.transport.stream.ByteRange;

/** A range of an open file, read on its disk's threads, and checked block by block if it has blocks. */
final class FileBody implements Body {
    private static final int READ_SIZE = 256 << 10;

    /** Between transfers a piece is read only so that its sender waits for room in the socket. */
    private static final int STOPGAP_SIZE = 8 << 10;

    /** A block up to this size is checked in the buffer that is then sent. A larger one is read twice. */
    private static final int MAX_HELD_BLOCK = 2 << 20;

    /** How a file is divided for checking. */
    record Blocks(long size, LongFunction<BlockCheck> check) {}

    private final Disk disk;
    private final FileChannel channel;
    private final long fileLength;
    private final long end;
    private final @Nullable Blocks blocks;
    private final Disk.Action onMismatch;
    private long position;
    private long checkedUntil;
    private boolean begun;
    private boolean transfers;

    /** {@code onMismatch} throws, unless it finds the bytes sound after all. */
    FileBody(
            Disk disk,
            FileChannel channel,
            long fileLength,
            ByteRange range,
            @Nullable Blocks blocks,
            Disk.Action onMismatch) {
        this.disk = disk;
        this.channel = channel;
        this.fileLength = fileLength;
        this.position = range.start();
        this.end = range.end();
        this.blocks = blocks;
        this.onMismatch = onMismatch;
        this.checkedUntil = blocks == null ? fileLength : 0;
    }

    @Override
    public @Nullable ByteBuf read() throws IOException {
        if (position >= end) {
            return null;
        }
        if (begun) {
            CarrierThreads.takeTurns();
        }
        begun = true;
        ByteBuf piece = disk.callBriefly(this::next);
        position += piece.readableBytes();
        return piece;
    }

    @Override
    public long transferTo(Outlet outlet, long max) throws IOException {
        if (blocks != null || position >= end) {
            return 0;
        }
        WritableByteChannel socket = outlet.open();
        transfers = true;
        CarrierThreads.takeTurns();
        long moved = disk.callBriefly(() -> {
            try {
                return channel.transferTo(position, Math.min(max, end - position), socket);
            } catch (IOException ofFileOrSocket) {
                // Reading and sending the next piece meets it again, and tells the two apart.
                return 0L;
            }
        });
        position += moved;
        return moved;
    }

    private ByteBuf next() throws IOException {
        if (blocks != null && position >= checkedUntil) {
            long block = position / blocks.size;
            long start = block * blocks.size;
            checkedUntil = Math.min(start + blocks.size, fileLength);
            BlockCheck check = blocks.check.apply(block);
            if (blocks.size <= MAX_HELD_BLOCK) {
                return readChecked(start, check);
            }
            checkInPassing(start, check);
        }
        return read(position, Math.min(position + (transfers ? STOPGAP_SIZE : READ_SIZE), Math.min(end, checkedUntil)));
    }

    private ByteBuf readChecked(long start, BlockCheck check) throws IOException {
        ByteBuf bytes = read(start, checkedUntil);
        try {
            Buffers.feed(bytes, check::update);
            if (!check.passed()) {
                onMismatch.run();
            }
        } catch (IOException | RuntimeException e) {
            bytes.release();
            throw e;
        }
        return bytes.setIndex((int) (position - start), (int) (Math.min(end, checkedUntil) - start));
    }

    private void checkInPassing(long start, BlockCheck check) throws IOException {
        for (long at = start; at < checkedUntil; at += READ_SIZE) {
            ByteBuf bytes = read(at, Math.min(at + READ_SIZE, checkedUntil));
            Buffers.feed(bytes, check::update);
            bytes.release();
        }
        if (!check.passed()) {
            onMismatch.run();
        }
    }

    private ByteBuf read(long from, long to) throws IOException {
        int length = (int) (to - from);
        ByteBuf bytes = Buffers.allocate(length).writerIndex(length);
        try {
            readFully(channel, bytes.nioBuffer(), from);
            return bytes;
        } catch (IOException | RuntimeException e) {
            bytes.release();
            throw e;
        }
    }

    /** Fills a buffer whose position is 0. */
    static void readFully(FileChannel channel, ByteBuffer target, long from) throws IOException {
        while (target.hasRemaining()) {
            if (channel.read(target, from + target.position()) < 0) {
                throw new EOFException("the file is shorter than it was");
            }
        }
    }

    @Override
    public void close() {
        // The file belongs to the StoredObject, which may be read again.
    }
}
