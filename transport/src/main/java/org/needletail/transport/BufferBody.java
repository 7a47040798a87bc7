package org.needletail.transport;

import io.netty.buffer.ByteBuf;
import org.jspecify.annotations.Nullable;

/** A body that is already in memory. */
final class BufferBody implements Body {
    private @Nullable ByteBuf bytes;

    BufferBody(@Nullable ByteBuf bytes) {
        this.bytes = bytes;
    }

    @Override
    public @Nullable ByteBuf read() {
        ByteBuf taken = bytes;
        bytes = null;
        return taken;
    }

    @Override
    public void close() {
        ByteBuf unread = read();
        if (unread != null) {
            unread.release();
        }
    }
}
