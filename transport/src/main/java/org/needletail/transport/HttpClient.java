package org.needletail.transport;

import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.ConnectTimeoutException;
import io.netty.handler.ssl.NotSslRecordException;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslHandshakeTimeoutException;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.needletail.transport.stream.Buffers;
import org.needletail.transport.tls.Tls;

/** Calls other servers over kept-alive connections, and those of {@link LocalServers} without one. */
public final class HttpClient implements AutoCloseable {
    private static final int MAX_IDLE_PER_SERVER = 256;

    private final EventLoops loops;
    private final UnaryOperator<Endpoint> route;
    private final @Nullable Tls tls;
    private final LocalServers local;
    private final ConcurrentMap<Endpoint, Deque<ClientConnection>> idle = new ConcurrentHashMap<>();
    private final ConcurrentMap<Tls, HttpClient> encrypting = new ConcurrentHashMap<>();

    /** How long to wait for a connection, and then for each next step of the other side. */
    public record Timeouts(Duration connect, Duration step) {}

    public HttpClient(EventLoops loops) {
        this(loops, UnaryOperator.identity());
    }

    /** {@code route} tells where to connect for a server, so that a test can put a faulty link between. */
    public HttpClient(EventLoops loops, UnaryOperator<Endpoint> route) {
        this(loops, route, new LocalServers());
    }

    public HttpClient(EventLoops loops, UnaryOperator<Endpoint> route, LocalServers local) {
        this(loops, route, local, null);
    }

    private HttpClient(EventLoops loops, UnaryOperator<Endpoint> route, LocalServers local, @Nullable Tls tls) {
        this.local = local;
        this.loops = loops;
        this.route = route;
        this.tls = tls;
    }

    /** A client whose every call is TLS. It is closed with this one. */
    public HttpClient over(Tls wanted) {
        return wanted.equals(tls)
                ? this
                : encrypting.computeIfAbsent(wanted, _ -> new HttpClient(loops, route, local, wanted));
    }

    /** Sends the request with its body, which is chunked if the headers say so. The caller closes the response. */
    public Response send(Endpoint server, Request request, Timeouts timeouts) throws IOException {
        if (!request.isChunked() && request.contentLength().orElse(0) == 0) {
            return finalAnswer(open(server, request, timeouts));
        }
        Exchange exchange = start(server, request, timeouts);
        try {
            for (ByteBuf piece = request.body().read();
                    piece != null;
                    piece = request.body().read()) {
                exchange.write(piece);
            }
            exchange.endBody(Unpooled.EMPTY_BUFFER);
            return finalAnswer(answered(exchange));
        } catch (IOException | RuntimeException e) {
            exchange.close();
            throw e;
        }
    }

    /** Closing it closes the exchange. */
    private static Response finalAnswer(Exchange exchange) throws IOException {
        if (exchange.answer().status() == 100) {
            exchange.close();
            throw new IOException("the server sent a 100 Continue that was not asked for");
        }
        return exchange.answer();
    }

    /** Sends the request's head, and waits for the first answer, which may be {@code 100 Continue}. */
    public Exchange open(Endpoint server, Request request, Timeouts timeouts) throws IOException {
        return open(server, request, null, timeouts);
    }

    /** The same, with all of a chunked body, unless that is null. The caller keeps the buffer. */
    public Exchange open(Endpoint server, Request request, @Nullable ByteBuf whole, Timeouts timeouts)
            throws IOException {
        Exchange call = local.call(server, request, whole, timeouts.step());
        if (call != null) {
            return answered(call);
        }
        ClientConnection reused = takeIdle(server);
        if (reused != null) {
            try {
                return answered(begin(reused, server, request, whole, timeouts));
            } catch (EOFException closedMeanwhile) {
                // The server dropped the idle connection just as it was taken up, so start again.
            }
        }
        return answered(begin(connect(server, timeouts), server, request, whole, timeouts));
    }

    /** Sends the request's head, and leaves the rest to the caller. */
    public Exchange start(Endpoint server, Request request, Timeouts timeouts) throws IOException {
        Exchange call = local.call(server, request, null, timeouts.step());
        if (call != null) {
            return call;
        }
        ClientConnection reused = takeIdle(server);
        return begin(reused != null ? reused : connect(server, timeouts), server, request, null, timeouts);
    }

    private static Exchange answered(Exchange exchange) throws IOException {
        exchange.awaitAnswer();
        return exchange;
    }

    private Exchange begin(
            ClientConnection connection, Endpoint server, Request request, @Nullable ByteBuf whole, Timeouts timeouts)
            throws IOException {
        var exchange = new SocketExchange(connection, request, timeouts.step(), () -> keep(server, connection));
        exchange.sendHead(server, whole == null ? null : whole.retainedDuplicate());
        return exchange;
    }

    private ClientConnection connect(Endpoint server, Timeouts timeouts) throws IOException {
        Endpoint address = route.apply(server);
        var connection = new CompletableFuture<ClientConnection>();
        ChannelFuture connected = new Bootstrap()
                .group(loops.group())
                .channelFactory((ChannelFactory<DirectChannel>) DirectChannel::new)
                .option(ChannelOption.ALLOCATOR, Buffers.POOL)
                .option(
                        ChannelOption.CONNECT_TIMEOUT_MILLIS,
                        Math.clamp(timeouts.connect().toMillis(), 1, Integer.MAX_VALUE))
                .handler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        if (tls != null) {
                            tls.call(channel, server.host(), server.port(), timeouts.step());
                        }
                        connection.complete(ClientConnection.on(channel));
                    }
                })
                // Resolved here: a slow name server must not hold up the sockets' threads.
                .connect(new InetSocketAddress(InetAddress.getByName(address.host()), address.port()))
                .awaitUninterruptibly();
        if (connected.cause() instanceof ConnectTimeoutException) {
            throw new SocketTimeoutException(
                    "no connection within " + timeouts.connect().toMillis() + " ms");
        }
        if (!connected.isSuccess()) {
            throw new IOException("cannot connect: " + connected.cause().getMessage(), connected.cause());
        }
        SslHandler session = connected.channel().pipeline().get(SslHandler.class);
        if (session != null) {
            awaitHandshake(session, connection.join());
        }
        return connection.join();
    }

    private static void awaitHandshake(SslHandler session, ClientConnection connection) throws IOException {
        Throwable failure = session.handshakeFuture().awaitUninterruptibly().cause();
        if (failure != null) {
            connection.wire().abort();
            throw switch (failure) {
                case SslHandshakeTimeoutException _ -> new SocketTimeoutException("TLS " + failure.getMessage());
                case NotSslRecordException _ -> new IOException("it does not speak TLS");
                default -> new IOException("no TLS session: " + failure, failure);
            };
        }
    }

    /** The most recently used, so that spare connections go idle and the server closes them. */
    private @Nullable ClientConnection takeIdle(Endpoint server) {
        Deque<ClientConnection> pool = pool(server);
        for (ClientConnection next = pool.pollFirst(); next != null; next = pool.pollFirst()) {
            if (next.wire().channel().isActive() && !next.wire().hasWaiting()) {
                return next;
            }
            next.wire().abort();
        }
        return null;
    }

    private void keep(Endpoint server, ClientConnection connection) {
        if (!pool(server).offerFirst(connection)) {
            connection.wire().abort();
        }
    }

    private Deque<ClientConnection> pool(Endpoint server) {
        return idle.computeIfAbsent(server, _ -> new LinkedBlockingDeque<>(MAX_IDLE_PER_SERVER));
    }

    @Override
    public void close() {
        idle.values()
                .forEach(pool -> pool.forEach(connection -> connection.wire().abort()));
        idle.clear();
        encrypting.values().forEach(HttpClient::close);
    }
}
