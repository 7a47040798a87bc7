package org.needletail.transport.stream;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.channels.WritableByteChannel;
import java.util.Iterator;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** A stream of bytes that is pulled piece by piece. Whoever takes a body closes it, read or not. */
public interface Body extends AutoCloseable {
    /**
     * The next piece, which the caller must release or pass on; null at the end. A body that is cut short throws, and
     * never merely ends.
     */
    @Nullable
    ByteBuf read() throws IOException;

    /**
     * Lets the kernel move up to {@code max} of the next bytes to a socket, without a copy, and tells how many it did.
     * After 0, the next piece must be read. Only a file's bytes can do better than that, if nothing here looks at them.
     */
    default long transferTo(Outlet outlet, long max) throws IOException {
        return 0;
    }

    /** A socket that never blocks. */
    @FunctionalInterface
    interface Outlet {
        /** Waits until what was sent before has left. */
        WritableByteChannel open() throws IOException;
    }

    /** Frees what the body holds. It may be called twice. */
    @Override
    void close();

    /** Opens a body when its turn comes. */
    @FunctionalInterface
    interface Source {
        Body open() throws IOException;
    }

    static Body empty() {
        return new BufferBody(null);
    }

    static Body of(byte[] bytes) {
        return of(Unpooled.wrappedBuffer(bytes));
    }

    /** Takes over the buffer. */
    static Body of(ByteBuf bytes) {
        return new BufferBody(bytes);
    }

    /** The sources one after another, each opened only once the one before has ended. */
    static Body concat(Iterator<Source> sources) {
        return new ConcatBody(sources);
    }

    /** The same bytes, with something more to do when they are closed. */
    default Body onClose(Runnable action) {
        Body inner = this;
        var done = new AtomicBoolean();
        return new Body() {
            @Override
            public @Nullable ByteBuf read() throws IOException {
                return inner.read();
            }

            @Override
            public long transferTo(Outlet outlet, long max) throws IOException {
                return inner.transferTo(outlet, max);
            }

            @Override
            public void close() {
                inner.close();
                if (done.compareAndSet(false, true)) {
                    action.run();
                }
            }
        };
    }

    /** Reads to the end, or throws {@link BodyTooLargeException} as soon as more than {@code limit} bytes have come. */
    default byte[] readAll(int limit) throws IOException {
        var all = new ByteArrayOutputStream();
        for (ByteBuf piece = read(); piece != null; piece = read()) {
            try {
                if (piece.readableBytes() > limit - all.size()) {
                    throw new BodyTooLargeException(limit);
                }
                all.writeBytes(ByteBufUtil.getBytes(piece));
            } finally {
                piece.release();
            }
        }
        return all.toByteArray();
    }

    /** Reads to the end and keeps nothing. */
    default void drain() throws IOException {
        for (ByteBuf piece = read(); piece != null; piece = read()) {
            piece.release();
        }
    }
}
