package org.needletail.transport;

import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.util.ReferenceCountUtil;
import java.io.EOFException;
import java.io.IOException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Takes the pieces of one message's body off a connection. */
final class WireBody {
    /** More than the largest object has by default. */
    private static final long MAX_DISCARDED = 6L << 30;

    private final Wire wire;
    private HttpHeaders trailers = EmptyHttpHeaders.INSTANCE;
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
            if (piece instanceof LastHttpContent last) {
                complete = true;
                trailers = last.trailingHeaders();
            }
            if (piece.content().isReadable()) {
                return piece.content();
            }
            piece.release();
        }
        return null;
    }

    /** Discards the rest, unless the peer lags by more than {@code patience}. Tells whether the end was reached. */
    boolean discard(Duration patience) {
        long deadline = System.nanoTime() + patience.toNanos();
        try {
            for (long left = MAX_DISCARDED; !complete && left > 0; ) {
                ByteBuf piece = read(Duration.ofNanos(deadline - System.nanoTime()));
                if (piece != null) {
                    long now = System.nanoTime();
                    deadline = now
                            + Math.min(
                                    patience.toNanos(),
                                    deadline - now + MinRateTracker.earnedBy(piece.readableBytes()));
                    left -= piece.readableBytes();
                    piece.release();
                }
            }
            return complete;
        } catch (IOException e) {
            return false;
        }
    }

    HttpHeaders trailers() {
        return trailers;
    }

    boolean isComplete() {
        return complete;
    }
}
