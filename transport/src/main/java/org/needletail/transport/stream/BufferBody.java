package org.needletail.transport.stream;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import java.io.IOException;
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

    /** With one copy, where gathering pieces takes three. */
    @Override
    public byte[] readAll(int limit) throws IOException {
        try {
            if (bytes != null && bytes.readableBytes() > limit) {
                throw new BodyTooLargeException(limit);
            }
            return bytes == null ? new byte[0] : ByteBufUtil.getBytes(bytes);
        } finally {
            close();
        }
    }
}
