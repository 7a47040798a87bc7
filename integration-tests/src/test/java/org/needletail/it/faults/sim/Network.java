package org.needletail.it.faults.sim;

import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.ToIntFunction;
import org.needletail.transport.Endpoint;

/** Relays every connection between the hosts over loopback, by way of its {@link Link}. Host 0 is the clients. */
final class Network implements AutoCloseable {
    static final int CLIENTS = 0;

    /** Then the caller's side breaks. That stands in for its time-out, which would take too long. */
    private static final Duration GIVE_UP = Duration.ofMillis(10);

    private record Route(int from, Endpoint server) {}

    private final ToIntFunction<Endpoint> hostOf;
    private final Map<List<Integer>, Link> links = new ConcurrentHashMap<>();
    private final Map<Route, Endpoint> relays = new ConcurrentHashMap<>();
    private final Set<Integer> plugged = ConcurrentHashMap.newKeySet();
    private final Set<Closeable> sockets = ConcurrentHashMap.newKeySet();

    Network(ToIntFunction<Endpoint> hostOf) {
        this.hostOf = hostOf;
        plug(CLIENTS);
    }

    void plug(int host) {
        plugged.add(host);
    }

    /** From this instant no message of the host's gets out, and none in. */
    void unplug(int host) {
        plugged.remove(host);
    }

    Link link(int from, int to) {
        return links.computeIfAbsent(List.of(from, to), _ -> new Link());
    }

    void mend() {
        links.values().forEach(link -> link.set(Link.State.OPEN, 0));
    }

    /** Where this host is to connect, to reach the server. */
    Endpoint route(int from, Endpoint server) {
        return relays.computeIfAbsent(new Route(from, server), this::listen);
    }

    private Endpoint listen(Route route) {
        try {
            var listener = new ServerSocket(0, 256, InetAddress.getLoopbackAddress());
            sockets.add(listener);
            Thread.startVirtualThread(() -> {
                try {
                    while (true) {
                        Socket caller = listener.accept();
                        Thread.startVirtualThread(new Connection(route, caller)::relay);
                    }
                } catch (IOException closed) {
                    // The simulation is over.
                }
            });
            return new Endpoint(listener.getInetAddress().getHostAddress(), listener.getLocalPort());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private final class Connection {
        private final Route route;
        private final int to;
        private final Socket caller;
        private final Socket server = new Socket();

        Connection(Route route, Socket caller) {
            this.route = route;
            this.to = hostOf.applyAsInt(route.server);
            this.caller = caller;
        }

        void relay() {
            sockets.add(caller);
            sockets.add(server);
            try {
                if (isPlugged()) {
                    caller.setTcpNoDelay(true);
                    server.setTcpNoDelay(true);
                    server.connect(new InetSocketAddress(route.server.host(), route.server.port()));
                    Thread.startVirtualThread(this::relayRequests);
                    pump(server, caller);
                }
            } catch (IOException | InterruptedException broken) {
                // Both sides hear of it below.
            } finally {
                drop(caller);
                drop(server);
            }
        }

        private void relayRequests() {
            try {
                pump(caller, server);
                server.shutdownOutput();
            } catch (IOException | InterruptedException broken) {
                drop(caller);
                drop(server);
            }
        }

        private void pump(Socket source, Socket sink) throws IOException, InterruptedException {
            Link link = link(route.from, to);
            byte[] message = new byte[32 << 10];
            for (int length;
                    !source.isClosed() && (length = source.getInputStream().read(message)) >= 0; ) {
                Link.State fate = isPlugged() ? link.next() : Link.State.CUT;
                if (fate == Link.State.CUT) {
                    throw new IOException("the link is cut");
                }
                if (fate == Link.State.STALLED && !link.awaitFlow(GIVE_UP)) {
                    drop(caller);
                    link.awaitFlow(Duration.ofDays(1));
                }
                sink.getOutputStream().write(message, 0, length);
            }
        }

        private boolean isPlugged() {
            return plugged.contains(route.from) && plugged.contains(to);
        }
    }

    private void drop(Closeable socket) {
        sockets.remove(socket);
        try {
            socket.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() {
        plugged.clear();
        sockets.forEach(this::drop);
        mend();
    }
}
