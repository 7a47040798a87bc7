package org.needletail.transport.stream;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.security.MessageDigest;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Md5;

/** Checks a whole body against its MD5 as it passes, and on a mismatch throws in place of giving the last piece. */
public final class Md5CheckedBody implements Body {
    private final Body body;
    private final String etag;
    private final Supplier<IOException> mismatch;
    private final MessageDigest digest = Md5.start();
    private long left;

    /** {@code mismatch} deals with the damage, and gives what to throw. */
    public Md5CheckedBody(Body body, long length, String etag, Supplier<IOException> mismatch) {
        this.body = body;
        this.left = length;
        this.etag = etag;
        this.mismatch = mismatch;
    }

    @Override
    public @Nullable ByteBuf read() throws IOException {
        ByteBuf piece = body.read();
        if (piece != null && piece.isReadable()) {
            Buffers.feed(piece, digest::update);
            left -= piece.readableBytes();
            if (left <= 0 && !Md5.finish(digest).equalsIgnoreCase(etag)) {
                piece.release();
                throw mismatch.get();
            }
        }
        return piece;
    }

    @Override
    public void close() {
        body.close();
    }
}
