package org.needletail.node.disk;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.jspecify.annotations.Nullable;
import org.needletail.transport.stream.Buffers;

/**
 * Writes a large file past the page cache, in whole steps. Filling that cache and emptying it again costs more than
 * coding the bytes does.
 */
public final class DirectWriter implements AutoCloseable {
    private static final int STEP = 1 << 20;
    private static final int ALIGNMENT = 4096;

    private static final OpenOption DIRECT = directOption();

    private final Disk disk;
    private final Path file;
    private final ByteBuf room = Buffers.allocate(STEP + ALIGNMENT);
    private final ByteBuffer step = room.nioBuffer(0, room.capacity())
            .alignedSlice(ALIGNMENT)
            .limit(STEP)
            .slice();
    private @Nullable FileChannel channel;
    private long written;

    /** For an empty file that exists by the time a step is full. */
    public DirectWriter(Disk disk, Path file) {
        this.disk = disk;
        this.file = file;
    }

    /** The JDK supports it, but the compiler warns of whatever names it. */
    private static OpenOption directOption() {
        try {
            return (OpenOption) Class.forName("com.sun.nio.file.ExtendedOpenOption")
                    .getField("DIRECT")
                    .get(null);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("this Java lacks the module jdk.unsupported", e);
        }
    }

    /** Only ext4 keeps such a file in one piece on the disk while others are written beside it. It belongs on the disk's threads. */
    public static boolean suits(Disk disk) throws IOException {
        return disk.store().type().equals("ext4") && ALIGNMENT % disk.store().getBlockSize() == 0;
    }

    /** Copies the bytes, and waits for the disk whenever a step is full. Any thread may call this. */
    public void write(ByteBuf bytes) throws IOException {
        while (bytes.isReadable()) {
            bytes.readBytes(step.limit(Math.min(STEP, step.position() + bytes.readableBytes())));
            if (step.position() == STEP) {
                disk.run(this::writeStep);
            }
        }
    }

    private void writeStep() throws IOException {
        FileChannel direct = channel != null ? channel : FileChannel.open(file, StandardOpenOption.WRITE, DIRECT);
        channel = direct;
        DurableFiles.writeFully(direct, step.flip());
        written += STEP;
        step.clear();
    }

    /** Writes what is left through an ordinary channel, which then stands at the end. It belongs on the disk's threads. */
    public void finish(FileChannel ordinary) throws IOException {
        DurableFiles.writeFully(ordinary.position(written), step.flip());
    }

    @Override
    public void close() {
        room.release();
        if (channel != null) {
            disk.close(channel);
        }
    }
}
