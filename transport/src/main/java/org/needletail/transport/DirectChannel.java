package org.needletail.transport;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetSocketAddress;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.SocketChannel;
import java.nio.channels.WritableByteChannel;
import java.nio.channels.spi.SelectorProvider;
import java.util.List;
import java.util.function.IntConsumer;

/** A channel to which any thread can write by itself, which saves waking the socket's loop for each message. */
final class DirectChannel extends NioSocketChannel {
    /** The JDK copies heap memory through a buffer that it keeps, and that should stay small. */
    private static final int MAX_FROM_HEAP = 64 << 10;

    private IntConsumer onWritten = _ -> {};
    private boolean lent;
    private volatile boolean closed;

    DirectChannel() {}

    private DirectChannel(Channel listener, SocketChannel socket) {
        super(listener, socket);
    }

    /** Takes from the buffer what the socket has room for now. Netty must have nothing waiting to be written. */
    void offer(ByteBuf bytes) {
        if (bytes.isDirect() || bytes.readableBytes() <= MAX_FROM_HEAP) {
            try {
                bytes.skipBytes((int) javaChannel().write(bytes.nioBuffers()));
            } catch (IOException broken) {
                // Netty meets the same failure with these bytes, and ends the connection in its own order.
            }
        }
    }

    /**
     * For a transfer from a file, on the same terms, until {@link #takeBack}. The JDK's {@code close} waits for such a
     * transfer, which may be waiting for a sick disk, so the socket's loop leaves the closing to that call.
     */
    synchronized WritableByteChannel lend() throws ClosedChannelException {
        if (closed) {
            throw new ClosedChannelException();
        }
        lent = true;
        return javaChannel();
    }

    /** Does nothing unless the socket is lent. */
    synchronized void takeBack() throws IOException {
        boolean owesClose = lent && closed;
        lent = false;
        if (owesClose) {
            javaChannel().close();
        }
    }

    @Override
    protected synchronized void doClose() throws Exception {
        closed = true;
        if (!lent) {
            super.doClose();
        }
    }

    @Override
    public boolean isOpen() {
        return !closed && super.isOpen();
    }

    @Override
    public boolean isActive() {
        return !closed && super.isActive();
    }

    /** Reports, on the socket's loop, about how many bytes the kernel has taken from Netty. */
    void onWritten(IntConsumer listener) {
        onWritten = listener;
    }

    @Override
    protected void doWrite(ChannelOutboundBuffer waiting) throws Exception {
        long before = waiting.totalPendingWriteBytes() - waiting.currentProgress();
        super.doWrite(waiting);
        long written = before - (waiting.totalPendingWriteBytes() - waiting.currentProgress());
        if (written > 0) {
            onWritten.accept((int) written);
        }
    }

    /** The kernel asks for more only when a third of its megabytes have gone, so a slow reader looks like a stalled one. */
    void retryWrite() {
        eventLoop().execute(() -> {
            if (isActive()) {
                unsafe().forceFlush();
            }
        });
    }

    /** Accepts such channels. */
    static final class Listener extends NioServerSocketChannel {
        /** Left to itself, Java takes 0.0.0.0 for every IPv6 address too, which an IPv4 firewall does not cover. */
        Listener(InetSocketAddress address) {
            super(
                    SelectorProvider.provider(),
                    address.getAddress() instanceof Inet6Address
                            ? SocketProtocolFamily.INET6
                            : SocketProtocolFamily.INET);
        }

        @Override
        protected int doReadMessages(List<Object> accepted) throws IOException {
            SocketChannel socket = javaChannel().accept();
            if (socket == null) {
                return 0;
            }
            accepted.add(new DirectChannel(this, socket));
            return 1;
        }
    }
}
