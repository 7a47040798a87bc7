package org.needletail.transport;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.group.ChannelGroup;
import io.netty.channel.group.DefaultChannelGroup;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.needletail.transport.tls.Tls;

/** Listens on one address, and serves each connection on a virtual thread. */
public final class HttpServer implements AutoCloseable {
    private final Channel listener;
    private final ChannelGroup connections;
    private final Set<ServerConnection> serving;

    private HttpServer(Channel listener, ChannelGroup connections, Set<ServerConnection> serving) {
        this.listener = listener;
        this.connections = connections;
        this.serving = serving;
    }

    /** Starts to listen, without TLS. */
    public static HttpServer start(EventLoops loops, InetSocketAddress address, Duration clientTimeout, Handler handler)
            throws IOException {
        return start(loops, address, clientTimeout, null, Capacity.ofNode(), handler);
    }

    /**
     * Starts to listen.
     *
     * @param clientTimeout how long a client may leave the connection idle, or stall in either direction
     */
    public static HttpServer start(
            EventLoops loops,
            InetSocketAddress address,
            Duration clientTimeout,
            @Nullable Tls tls,
            Capacity capacity,
            Handler handler)
            throws IOException {
        var admission = new RequestLimiter(capacity);
        Set<ServerConnection> serving = ConcurrentHashMap.newKeySet();
        var connections = new DefaultChannelGroup(loops.group().next(), true);
        ChannelFuture bound = new ServerBootstrap()
                .group(loops.group())
                .channelFactory((ChannelFactory<DirectChannel.Listener>) () -> new DirectChannel.Listener(address))
                .option(ChannelOption.SO_BACKLOG, 4096)
                .option(ChannelOption.SO_REUSEADDR, true)
                // A client may close its side after the request, and still wait for the answer.
                .childOption(ChannelOption.ALLOW_HALF_CLOSURE, true)
                .childHandler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {

                        if (tls != null) {
                            tls.answer(channel, clientTimeout);
                        }
                        var wire = new Wire(channel);
                        wire.readAhead(false);
                        channel.pipeline().addLast(new RequestDecoder(), wire);
                        connections.add(channel);
                        var connection = new ServerConnection(wire, clientTimeout, admission, handler);
                        serving.add(connection);
                        channel.closeFuture().addListener(_ -> serving.remove(connection));
                        Thread.startVirtualThread(connection);
                    }
                })
                .bind(address)
                .awaitUninterruptibly();
        if (!bound.isSuccess()) {
            throw new IOException(bound.cause().getMessage(), bound.cause());
        }
        return new HttpServer(bound.channel(), connections, serving);
    }

    public InetSocketAddress address() {
        return (InetSocketAddress) listener.localAddress();
    }

    /** Stops listening, and lets each connection end once it has answered the request that it has begun. */
    public void beginDrain() {
        listener.close().awaitUninterruptibly();
        serving.forEach(ServerConnection::retire);
    }

    /** After {@link #beginDrain}: tells whether every connection ended in time. */
    public boolean awaitDrained(Duration timeout) {
        long deadline = System.nanoTime() + timeout.toNanos();
        while (!serving.isEmpty() && deadline - System.nanoTime() > 0) {
            // One that was accepted at the last moment may have been missed.
            serving.forEach(ServerConnection::retire);
            connections.newCloseFuture().awaitUninterruptibly(100);
        }
        return serving.isEmpty();
    }

    /** Stops listening, and breaks every connection. */
    @Override
    public void close() {
        listener.close().awaitUninterruptibly();
        connections.close().awaitUninterruptibly();
    }
}
