package org.needletail.transport;

import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.util.ReferenceCountUtil;
import java.io.EOFException;
import java.io.IOException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Takes the pieces of one message's body off a connection. */
final class WireBody {
    private final Wire wire;
    private boolean complete;
    private boolean broken;

    WireBody(Wire wire) {
        this.wire = wire;
    }

    @Nullable
    ByteBuf read(Duration timeout) throws IOException {
        if (broken) {
            throw new EOFException("the body was cut off");
        }
        while (!complete) {
            broken = true;
            HttpObject next = wire.take(timeout);
            if (!(next instanceof HttpContent piece) || next.decoderResult().isFailure()) {
                ReferenceCountUtil.release(next);
                throw new IOException(
                        "the body is malformed or cut off", next.decoderResult().cause());
            }
            broken = false;
            complete = piece instanceof LastHttpContent;
            if (piece.content().isReadable()) {
                return piece.content();
            }
            piece.release();
        }
        return null;
    }

    /** Discards the rest, for as long as it keeps coming within the limit. Tells whether the end was reached. */
    boolean discard(Duration limit) {
        long deadline = System.nanoTime() + limit.toNanos();
        try {
            while (!complete) {
                ByteBuf piece = read(Duration.ofNanos(deadline - System.nanoTime()));
                if (piece != null) {
                    piece.release();
                }
            }
            return true;
        } catch (IOException e) {
            return false;
        }
    }

    boolean isComplete() {
        return complete;
    }
}
