package org.needletail.transport.stream;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.io.InputStream;

/** A body as an {@link InputStream}. Closing this closes the body. */
public final class BodyInputStream extends InputStream {
    private final BodyReader body;

    public BodyInputStream(Body body) {
        this.body = new BodyReader(body);
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
    }

    @Override
    public int read(byte[] into, int at, int length) throws IOException {
        if (length == 0) {
            return 0;
        }
        ByteBuf piece = body.read(length);
        if (piece == null) {
            return -1;
        }
        int count = piece.readableBytes();
        piece.readBytes(into, at, count).release();
        return count;
    }

    @Override
    public void close() {
        body.close();
    }
}
