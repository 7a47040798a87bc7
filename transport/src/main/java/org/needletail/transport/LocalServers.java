package org.needletail.transport;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** The servers of this process that its {@link HttpClient} reaches by a call, with no socket, TLS or copy of a body. */
public final class LocalServers {
    private final List<Server> servers = new CopyOnWriteArrayList<>();
    private final Map<Endpoint, Optional<Server>> byEndpoint = new ConcurrentHashMap<>();
    private final AtomicInteger underWay = new AtomicInteger();

    private record Server(InetSocketAddress address, Duration clientTimeout, Handler handler) {
        boolean answersAt(Endpoint endpoint) {
            try {
                if (endpoint.port() != address.getPort()) {
                    return false;
                }
                InetAddress host = InetAddress.getByName(endpoint.host());
                return address.getAddress().isAnyLocalAddress()
                        ? NetworkInterface.getByInetAddress(host) != null
                        : host.equals(address.getAddress());
            } catch (IOException unresolvable) {
                return false;
            }
        }
    }

    /** For a server that listens at that address. */
    public void add(InetSocketAddress address, Duration clientTimeout, Handler handler) {
        servers.add(new Server(address, clientTimeout, handler));
        byEndpoint.clear();
    }

    /** Null if that server is not one of these. The caller keeps {@code whole}, which is all of the body unless it is null. */
    @Nullable
    Exchange call(Endpoint endpoint, Request request, @Nullable ByteBuf whole, Duration timeout) throws IOException {
        Server server = servers.isEmpty() ? null : find(endpoint).orElse(null);
        if (server == null) {
            return null;
        }
        var call = new LocalCall(request, server.clientTimeout);
        var exchange = new LocalExchange(call.fromCaller, call.toCaller, timeout);
        if (whole != null) {
            exchange.endBody(whole.retainedDuplicate());
        }
        underWay.incrementAndGet();
        Thread.ofVirtual().inheritInheritableThreadLocals(false).start(() -> {
            try {
                call.serve(server.handler);
            } finally {
                underWay.decrementAndGet();
            }
        });
        return exchange;
    }

    private Optional<Server> find(Endpoint endpoint) {
        Optional<Server> known = byEndpoint.get(endpoint);
        if (known == null) {
            known = servers.stream()
                    .filter(server -> server.answersAt(endpoint))
                    .findFirst();
            byEndpoint.put(endpoint, known);
        }
        return known;
    }

    /** Takes no new calls, and tells whether those under way ended in time. */
    public boolean drain(Duration timeout) {
        servers.clear();
        long deadline = System.nanoTime() + timeout.toNanos();
        while (underWay.get() > 0 && deadline - System.nanoTime() > 0) {
            LockSupport.parkNanos(10_000_000);
        }
        return underWay.get() == 0;
    }
}
