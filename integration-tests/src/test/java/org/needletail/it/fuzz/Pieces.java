package org.needletail.it.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.List;
import org.needletail.transport.stream.Body;

/** An input as a body that arrives in pieces. It knows whether its reader has released them all. */
final class Pieces implements Body {
    private final byte[] bytes;
    private final int size;
    private final List<ByteBuf> given = new ArrayList<>();
    private int position;

    Pieces(byte[] bytes, int size) {
        this.bytes = bytes;
        this.size = size;
    }

    @Override
    public ByteBuf read() {
        if (position == bytes.length) {
            return null;
        }
        int length = Math.min(size, bytes.length - position);
        given.add(Unpooled.wrappedBuffer(bytes, position, length));
        position += length;
        return given.getLast();
    }

    @Override
    public void close() {
        position = bytes.length;
    }

    void requireReleased() {
        assertThat(given.stream().filter(piece -> piece.refCnt() > 0).count())
                .as("pieces not released")
                .isZero();
    }
}
