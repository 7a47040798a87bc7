package org.needletail.transport;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import java.util.function.IntSupplier;

/** Reads a socket in pieces that follow what it has been delivering, up to a limit that may change. */
final class ReadSizes extends AdaptiveRecvByteBufAllocator {
    private final IntSupplier limit;

    ReadSizes(IntSupplier limit) {
        super(2048, 8192, Wire.WINDOW);
        this.limit = limit;
    }

    @Override
    @SuppressWarnings("deprecation") // Netty's own signature names that type.
    public Handle newHandle() {
        return new DelegatingHandle(super.newHandle()) {
            @Override
            public ByteBuf allocate(ByteBufAllocator pool) {
                return pool.ioBuffer(Math.min(guess(), limit.getAsInt()));
            }
        };
    }
}
