package org.needletail.proxy.spool;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.io.InputStream;
import org.needletail.transport.Body;

/** A body, for libraries that read streams. */
public final class BodyStream extends InputStream {
    private final Body body;
    private ByteBuf piece = Unpooled.EMPTY_BUFFER;

    public BodyStream(Body body) {
        this.body = body;
    }

    @Override
    public int read() throws IOException {
        return refill() ? piece.readUnsignedByte() : -1;
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        if (length > 0 && !refill()) {
            return -1;
        }
        int taken = Math.min(length, piece.readableBytes());
        piece.readBytes(target, offset, taken);
        return taken;
    }

    private boolean refill() throws IOException {
        while (!piece.isReadable()) {
            close();
            ByteBuf next = body.read();
            if (next == null) {
                return false;
            }
            piece = next;
        }
        return true;
    }

    /** The body stays its owner's. */
    @Override
    public void close() {
        piece.release();
        piece = Unpooled.EMPTY_BUFFER;
    }
}
