package org.needletail.cli;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.EOFException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Cluster;
import org.needletail.common.Json;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Policies;
import org.needletail.monitor.node.MonitoredNode;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.reclaim.Unquarantine;
import org.needletail.object.ObjectService;
import org.needletail.transport.Endpoint;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpClient;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.BodyReader;
import org.slf4j.LoggerFactory;

/**
 * {@code once} and {@code unquarantine} for an object server whose devices have records, which only one process can open.
 * While that server runs it does the work, with daemons of their own, and sends a line of JSON for each thing to tell.
 */
final class ForwardedCommands {
    private static final String ONCE = "ONCE";
    private static final String UNQUARANTINE = "UNQUARANTINE";
    private static final String DISK_FORMATS = "X-Backend-Disk-Formats";
    private static final Duration PULSE = Duration.ofSeconds(1);
    private static final HttpClient.Timeouts TIMEOUTS =
            new HttpClient.Timeouts(Duration.ofSeconds(10), Duration.ofMinutes(1));
    private static final int MAX_LINE = 1 << 20;

    private final ConfFile conf;
    private final ObjectService objects;
    private final InetSocketAddress address;

    /** About one file, or else the last. */
    record Line(
            Unquarantine.@Nullable Outcome outcome,
            @Nullable String text,
            long skipped) {}

    private interface Work {
        /** Tells how many things it had to skip. */
        long run(ObjectService fresh, Consumer<Line> lines) throws IOException, InterruptedException;
    }

    private ForwardedCommands(ConfFile conf, ObjectService objects, InetSocketAddress address) {
        this.conf = conf;
        this.objects = objects;
        this.address = address;
    }

    /** Empty for any but an object server. */
    static Optional<ForwardedCommands> of(ConfiguredService member) {
        return member.server()
                .flatMap(server -> server.service() instanceof MonitoredNode node
                                && node.storage() instanceof ObjectService objects
                        ? Optional.of(new ForwardedCommands(member.conf(), objects, server.address()))
                        : Optional.empty());
    }

    /** The server's side. */
    Handler before(Handler server) {
        return request -> {
            if (!(request.is(ONCE) || request.is(UNQUARANTINE)) || !objects.isExclusive()) {
                return server.handle(request);
            }
            if (!diskFormats().equals(request.headers().get(DISK_FORMATS))) {
                return new Response(409, new Headers(), Body.empty());
            }
            if (request.is(UNQUARANTINE)) {
                return answer((fresh, lines) -> {
                    fresh.unquarantine(new Unquarantine(
                            request.path().equals("/stale"),
                            (outcome, text) -> lines.accept(new Line(outcome, text, 0))));
                    return 0;
                });
            }
            return answer((fresh, _) -> daemonOf(fresh, request.path().substring(1))
                    .orElseThrow(() -> new IOException("the running server has no such daemon"))
                    .runPass(objects.node().environment().clock())
                    .skipped());
        };
    }

    /** A server that started with others would not convert as the command's {@code swift.conf} says. */
    private String diskFormats() {
        Policies policies = objects.node().environment().cluster().conf().policies();
        return policies.all().stream()
                .map(policy ->
                        policy.index() + "=" + policies.diskFormat(policy).word())
                .collect(Collectors.joining(","));
    }

    private static Optional<Daemon> daemonOf(ObjectService service, String name) {
        return service.daemons().stream()
                .filter(daemon -> daemon.name().equals(name))
                .findFirst();
    }

    /** The work is interrupted when the command goes away. */
    private Response answer(Work work) {
        BlockingQueue<Line> lines = new LinkedBlockingQueue<>();
        Thread worker = Thread.startVirtualThread(() -> {
            var last = new Line(null, "the server has failed; see its log", 0);
            try {
                last = new Line(null, null, work.run(ServerKind.objectService(conf, objects.node()), lines::add));
            } catch (IOException | InterruptedException | RuntimeException e) {
                last = new Line(null, e.toString(), 0);
            } finally {
                lines.add(last);
            }
        });
        return new Response(200, new Headers(), new Body() {
            private boolean hasEnded;

            @Override
            public @Nullable ByteBuf read() throws IOException {
                if (hasEnded) {
                    return null;
                }
                try {
                    Line line = lines.poll(PULSE.toMillis(), TimeUnit.MILLISECONDS);

                    hasEnded = line != null && line.outcome == null;
                    return Unpooled.wrappedBuffer(Text.encode((line == null ? "" : Json.writeString(line)) + "\n"));
                } catch (InterruptedException e) {
                    Thread.currentThread().interrupt();
                    throw new InterruptedIOException();
                }
            }

            @Override
            public void close() {
                worker.interrupt();
            }
        });
    }

    /** How many things the pass had to skip. Empty if it is for this process to make. */
    OptionalLong once(String daemon) throws IOException {
        return daemonOf(objects, daemon).isEmpty()
                ? OptionalLong.empty()
                : forward(Request.of(ONCE, "/" + daemon), _ -> {});
    }

    /** False if it is for this process to do. */
    boolean unquarantine(Unquarantine run) throws IOException {
        return forward(
                        Request.of(UNQUARANTINE, run.stale() ? "/stale" : "/"),
                        line -> run.listener().accept(requireNonNull(line.outcome), String.valueOf(line.text)))
                .isPresent();
    }

    private OptionalLong forward(Request request, Consumer<Line> listener) throws IOException {
        if (!objects.isExclusive()) {
            return OptionalLong.empty();
        }
        Endpoint server = endpoint();
        request.headers().set(DISK_FORMATS, diskFormats());

        Response answer;
        try {
            answer = objects.node().environment().http().send(server, request, TIMEOUTS);
        } catch (IOException e) {
            if (e.getCause() instanceof ConnectException) {
                return OptionalLong.empty();
            }
            throw new IOException(
                    "the object server at " + server + " has the devices to itself, and cannot be asked: "
                            + e.getMessage(),
                    e);
        }
        try (var lines = new BodyReader(answer.body())) {
            if (!answer.isSuccess()) {
                throw new IOException("the object server at " + server + " answered " + answer.status()
                        + "; restart it, so that it has the same swift.conf");
            }
            LoggerFactory.getLogger(ForwardedCommands.class)
                    .info("The object server at {} does the work, and has its log", server);
            for (String text = lines.readLine(MAX_LINE); text != null; text = lines.readLine(MAX_LINE)) {
                Line line = Json.read(Text.encode(text), Line.class).orElse(null);
                if (line != null && line.outcome != null) {
                    listener.accept(line);
                } else if (line != null && line.text != null) {
                    throw new IOException(line.text);
                } else if (line != null) {
                    return OptionalLong.of(line.skipped);
                }
            }
            throw new EOFException("the object server at " + server + " has stopped");
        }
    }

    /** As a ring names it if one does, since its certificate does so too. */
    private Endpoint endpoint() {
        Cluster cluster = objects.node().environment().cluster();
        return cluster.conf().policies().all().stream()
                .flatMap(policy -> cluster.objectRing(policy).devices().stream())
                .filter(device -> device.port() == address.getPort()
                        && objects.node().local().isLocal(device))
                .map(device -> new Endpoint(device.ip(), device.port()))
                .findFirst()
                .orElse(new Endpoint(
                        address.getAddress().isAnyLocalAddress() ? "127.0.0.1" : address.getHostString(),
                        address.getPort()));
    }
}
