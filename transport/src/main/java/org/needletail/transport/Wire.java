package org.needletail.transport;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.ReferenceCountUtil;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.Condition;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.Buffers;
import org.slf4j.LoggerFactory;

/**
 * One connection, as blocking calls for a virtual thread. In each direction about one window of bytes may wait; beyond
 * that the socket is not read, or the writer blocks.
 */
final class Wire extends ChannelInboundHandlerAdapter {
    static final int WINDOW = 256 << 10;

    /** The window of a connection that has no request under way, of which there may be very many. */
    private static final int NARROW_WINDOW = 32 << 10;
    /** What a decoded head is taken to hold, so that a flood of empty requests fills the window too. */
    private static final int HEAD_WEIGHT = NARROW_WINDOW / 4;

    private static final int PIECE_OVERHEAD = 128;
    private static final int MAX_TRANSFER = 1 << 20;

    private static final long RETRY_NANOS = 1_000_000_000;

    private final DirectChannel channel;
    /** Otherwise the bytes must pass through Netty, to be encrypted. */
    private final boolean plain;
    /** The sends that Netty has not finished, which later ones must not overtake. */
    private final AtomicInteger withNetty = new AtomicInteger();

    private final Waits waits = new Waits();
    private final MinRateTracker lag = waits.lag();
    private final Condition arrived = waits.newCondition();
    private final Condition writable = waits.newCondition();
    private final Queue<HttpObject> inbox = new ArrayDeque<>();
    private volatile int window = WINDOW;
    private long waitingBytes;
    private long lastWritten = System.nanoTime();
    private boolean ended;
    private boolean abandoned;
    private volatile boolean awaitingSent;

    Wire(Channel channel) {
        this.channel = (DirectChannel) channel;
        this.channel.onWritten(bytes -> waits.locked(() -> {
            lag.credit(bytes);
            lastWritten = System.nanoTime();
        }));
        channel.config()
                .setAllocator(Buffers.POOL)
                .setRecvByteBufAllocator(new ReadSizes(() -> window))
                .setWriteBufferWaterMark(new WriteBufferWaterMark(WINDOW / 2, WINDOW))
                .setOption(ChannelOption.TCP_NODELAY, true);
        plain = channel.pipeline().get(SslHandler.class) == null;
    }

    Channel channel() {
        return channel;
    }

    MinRateTracker lag() {
        return lag;
    }

    /** Whether a whole window may wait to be taken, or only a narrow one. */
    void readAhead(boolean far) {
        window = far ? WINDOW : NARROW_WINDOW;
    }

    /** Makes the wait under way, and every later one, time out. Any thread may call this. */
    void evict() {
        waits.evict();
    }

    boolean isEvicted() {
        return waits.isEvicted();
    }

    /** The next head or piece of a body. */
    HttpObject take(Duration timeout) throws IOException {
        waits.lock();
        try {
            long deadline = System.nanoTime() + timeout.toNanos();
            while (inbox.isEmpty()) {
                if (ended) {
                    throw new EOFException("the connection was closed");
                }
                waits.await(arrived, deadline, "nothing arrived", timeout);
            }
            HttpObject next = inbox.remove();
            waitingBytes -= weight(next);
            if (next instanceof HttpContent piece) {
                lag.credit(piece.content().readableBytes());
            }
            // Once the connection has ended its loop may have too, and would throw.
            if (!ended && waitingBytes <= window / 2 && !channel.config().isAutoRead()) {
                // On the socket's thread, where reading is also turned off, so that the two cannot cross.
                channel.eventLoop().execute(this::throttle);
            }
            return next;
        } finally {
            waits.unlock();
        }
    }

    /** Whether {@link #take} would return at once. */
    boolean hasWaiting() {
        waits.lock();
        try {
            return !inbox.isEmpty();
        } finally {
            waits.unlock();
        }
    }

    /** Takes over the buffers and sends them together, once those before them have mostly left. */
    void send(Duration timeout, ByteBuf... buffers) throws IOException {
        ByteBuf all = buffers.length == 1 ? buffers[0] : Buffers.composite().addComponents(true, buffers);
        waits.lock();
        try {
            long since = System.nanoTime();
            while (!channel.isWritable()) {
                awaitPeer(since, timeout);
            }
        } catch (IOException e) {
            all.release();
            throw e;
        } finally {
            waits.unlock();
        }
        if (plain && withNetty.get() == 0) {
            int offered = all.readableBytes();
            channel.offer(all);
            waits.locked(() -> lag.credit(offered - all.readableBytes()));
        }
        if (!all.isReadable()) {
            all.release();
            return;
        }
        withNetty.incrementAndGet();
        channel.writeAndFlush(all).addListener(write -> {
            if (write.isSuccess()) {
                if (withNetty.decrementAndGet() == 0 && awaitingSent) {
                    waits.locked(writable::signalAll);
                }
            } else {
                var _ = channel.close();
            }
        });
    }

    /** Sends what the body can {@linkplain Body#transferTo transfer}, and tells how many bytes that was. */
    long transfer(Duration timeout, Body body, long max) throws IOException {
        Body.Outlet outlet = () -> {
            awaitSent(timeout);
            return channel.lend();
        };
        try {
            long moved = plain ? body.transferTo(outlet, Math.min(max, MAX_TRANSFER)) : 0;
            if (moved > 0) {
                waits.locked(() -> lag.credit((int) moved));
            }
            return moved;
        } finally {
            channel.takeBack();
        }
    }

    /** Waits until all that was sent is with the kernel, and so holds none of our memory. */
    void awaitSent(Duration timeout) throws IOException {
        waits.lock();
        try {
            long since = System.nanoTime();
            awaitingSent = true;
            while (withNetty.get() > 0) {
                awaitPeer(since, timeout);
            }
        } finally {
            awaitingSent = false;
            waits.unlock();
        }
    }

    private void awaitPeer(long since, Duration timeout) throws IOException {
        if (abandoned || !channel.isActive()) {
            throw new EOFException("the connection was closed");
        }
        long now = System.nanoTime();
        long left = timeout.toNanos() - Math.min(now - since, now - lastWritten);
        if (now - since >= RETRY_NANOS) {
            channel.retryWrite();
        }
        waits.await(writable, now + Math.min(left, RETRY_NANOS), "the peer took nothing", timeout);
    }

    /** Closes once what was sent has left, or after the timeout. */
    void finish(Duration timeout) {
        discardInbox();
        if (channel.isActive()) {
            var deadline = channel.eventLoop().schedule(this::abort, timeout.toNanos(), TimeUnit.NANOSECONDS);
            channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(ChannelFutureListener.CLOSE);
            channel.closeFuture().addListener(_ -> deadline.cancel(false));
        }
    }

    /** Closes at once. Any thread may call this. */
    void abort() {
        discardInbox();
        if (channel.isOpen()) {
            var _ = channel.close();
        }
    }

    private void discardInbox() {
        waits.locked(() -> {
            abandoned = true;
            inbox.forEach(ReferenceCountUtil::release);
            inbox.clear();
            end();
        });
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        waits.locked(() -> {
            if (abandoned) {
                ReferenceCountUtil.release(message);
            } else {
                inbox.add((HttpObject) message);
                waitingBytes += weight((HttpObject) message);
                throttle();
            }
        });
    }

    private void throttle() {
        waits.locked(() -> {
            // Netty fails the connection if asked to read on once the input has ended.
            if (!ended) {
                channel.config().setAutoRead(waitingBytes <= window);
            }
        });
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext context) {
        waits.locked(arrived::signalAll);
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
        waits.locked(writable::signalAll);
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        waits.locked(this::end);
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof ChannelInputShutdownEvent) {
            waits.locked(this::end);
        }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        if (!(cause instanceof IOException || cause instanceof UncheckedIOException)) {
            LoggerFactory.getLogger(Wire.class).warn("Closing the connection with {}", channel.remoteAddress(), cause);
        }
        var _ = context.close();
    }

    private void end() {
        ended = true;
        waits.wakeAll();
    }

    private static int weight(HttpObject message) {
        return message instanceof HttpContent piece ? piece.content().readableBytes() + PIECE_OVERHEAD : HEAD_WEIGHT;
    }
}
