package org.needletail.transport.stream;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.CompositeByteBuf;
import io.netty.buffer.PooledByteBufAllocator;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The pool of off-heap memory through which all bodies pass. */
public final class Buffers {
    private static final int PAGE = 8192;
    private static final int ORDER_OF_4_MIB_CHUNKS = 9;

    // No thread caches: they would strand memory in short-lived virtual threads.
    public static final PooledByteBufAllocator POOL = new PooledByteBufAllocator(
            true, 1, Runtime.getRuntime().availableProcessors(), PAGE, ORDER_OF_4_MIB_CHUNKS, 64, 0, false);

    private Buffers() {}

    /** An empty buffer, which grows if it has to. */
    public static ByteBuf allocate(int capacity) {
        return POOL.directBuffer(capacity);
    }

    /** An empty list of buffers that reads as one, and never copies them. */
    public static CompositeByteBuf composite() {
        return POOL.compositeDirectBuffer(Integer.MAX_VALUE);
    }

    /** What has been allocated and not yet released. The pool itself keeps more, in chunks. */
    public static long bytesInUse() {
        return POOL.pinnedDirectMemory();
    }

    /** Releases the buffers in an array, and leaves empty ones in their place. */
    public static void releaseAll(@Nullable ByteBuf[] buffers) {
        for (int i = 0; i < buffers.length; i++) {
            ByteBuf buffer = buffers[i];
            if (buffer != null) {
                buffers[i] = Unpooled.EMPTY_BUFFER;
                buffer.release();
            }
        }
    }

    /** Feeds the readable bytes to a digest or a checksum, without copying or consuming them. */
    public static void feed(ByteBuf bytes, Consumer<ByteBuffer> sink) {
        for (ByteBuffer part : bytes.nioBuffers()) {
            sink.accept(part);
        }
    }
}
