package org.needletail.proxy.spool;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.needletail.transport.stream.Body;

/** Keeps the bytes of a body as they pass, so that it can be sent again, unless they are too many. */
public final class ReplayableBody implements AutoCloseable {
    private static final long MAX_KEPT = 64 << 20;

    private final Body source;
    private final Spool kept = Spool.forAnySize();
    private boolean isWhole = true;

    /** The source stays its owner's. */
    public ReplayableBody(Body source) {
        this.source = source;
    }

    public boolean canReplay() {
        return isWhole;
    }

    /** What has been kept, and then the rest. */
    public Body fromStart() {
        Body rest = new Body() {
            @Override
            public @Nullable ByteBuf read() throws IOException {
                ByteBuf piece = source.read();
                if (piece != null) {
                    keep(piece);
                }
                return piece;
            }

            @Override
            public void close() {
                // Another reading may follow.
            }
        };
        return Body.concat(List.<Body.Source>of(kept::open, () -> rest).iterator());
    }

    private void keep(ByteBuf piece) {
        isWhole &= kept.length() + piece.readableBytes() <= MAX_KEPT;
        try {
            if (isWhole) {
                piece.getBytes(piece.readerIndex(), kept, piece.readableBytes());
            }
        } catch (IOException noRoom) {
            isWhole = false;
        }
    }

    @Override
    public void close() {
        kept.close();
    }
}
