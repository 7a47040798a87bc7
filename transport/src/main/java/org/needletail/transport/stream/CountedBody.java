package org.needletail.transport.stream;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The same bytes, counted as they are read. */
public final class CountedBody implements Body {
    private final Body source;
    private long count;

    public CountedBody(Body source) {
        this.source = source;
    }

    @Override
    public @Nullable ByteBuf read() throws IOException {
        ByteBuf piece = source.read();
        count += piece == null ? 0 : piece.readableBytes();
        return piece;
    }

    public long count() {
        return count;
    }

    @Override
    public void close() {
        source.close();
    }
}
