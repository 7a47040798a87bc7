package org.needletail.transport.stream;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/** Several bodies as one. */
final class ConcatBody implements Body {
    private final Iterator<Source> sources;
    private Body current = Body.empty();

    ConcatBody(Iterator<Source> sources) {
        this.sources = sources;
    }

    @Override
    public @Nullable ByteBuf read() throws IOException {
        ByteBuf piece = current.read();
        while (piece == null && sources.hasNext()) {
            current.close();
            current = sources.next().open();
            piece = current.read();
        }
        return piece;
    }

    @Override
    public long transferTo(Outlet outlet, long max) throws IOException {
        return current.transferTo(outlet, max);
    }

    @Override
    public void close() {
        current.close();
    }
}
