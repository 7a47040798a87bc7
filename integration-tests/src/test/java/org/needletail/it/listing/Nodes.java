package org.needletail.it.listing;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.wire.Target;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.ConfFile;
import org.needletail.diskfile.ObjectGuard;
import org.needletail.diskfile.swift.SwiftDiskFormat;
import org.needletail.lifecycle.reaper.AccountReaper;
import org.needletail.listing.AccountService;
import org.needletail.listing.ContainerService;
import org.needletail.node.Service;
import org.needletail.object.ObjectService;
import org.needletail.object.store.ObjectNode;
import org.needletail.replicator.listing.DatabaseReplicator;
import org.needletail.replicator.pass.ObjectRepair;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;
import org.needletail.ring.builder.RingBuilder;
import org.needletail.transport.EventLoops;
import org.needletail.transport.HttpClient;
import org.needletail.transport.HttpServer;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Four storage nodes of one device each, on loopback, with three replicas of everything. */
final class Nodes implements AutoCloseable {
    private static final int COUNT = 4;
    private static final List<String> SERVERS = List.of("account", "container", "object");
    private static final HttpClient.Timeouts TIMEOUTS =
            new HttpClient.Timeouts(Duration.ofSeconds(10), Duration.ofSeconds(60));

    private final Path root;
    private final Instant start = Instant.now().minusSeconds(3600);
    private final EventLoops loops = new EventLoops();
    private final HttpClient http = new HttpClient(loops);
    private final Map<String, Integer> ports = new HashMap<>();
    private final Map<String, HttpServer> listeners = new HashMap<>();
    private final Map<String, Service> services = new ConcurrentHashMap<>();
    private final AtomicLong skippedSeconds = new AtomicLong();
    final Environment environment;

    /** The settings go into every conf's {@code [DEFAULT]}, and may override the fixture's. */
    Nodes(Path root, String... settings) throws IOException {
        this.root = root;
        Files.writeString(root.resolve("swift.conf"), """
                [swift-hash]
                swift_hash_path_suffix = test
                [storage-policy:0]
                name = gold
                default = yes
                [storage-policy:1]
                name = silver
                """);
        for (String server : SERVERS) {
            var builder = new RingBuilder(4, 3, 0, InstantSource.system());
            for (int node = 0; node < COUNT; node++) {
                int port = listen(server + "-" + node);
                builder.add(new Device(
                        node, 1, node, "127.0.0.1", port, "127.0.0.1", port, "d", 1, Integer.toString(node)));
                Files.createDirectories(device(node));
                writeConf(server, node, port, settings);
            }
            builder.rebalance(1);
            builder.ring().write(root.resolve(server + ".ring.gz"));
        }
        Files.copy(root.resolve("object.ring.gz"), root.resolve("object-1.ring.gz"));
        InstantSource clock = () -> Instant.now().plusSeconds(skippedSeconds.get());
        environment = new Environment(new Cluster(root, clock), http, clock);
        ports.keySet().forEach(name -> services.put(name, newService(name)));
    }

    private void writeConf(String server, int node, int port, String... settings) throws IOException {
        Map<String, String> values = new LinkedHashMap<>(Map.of(
                "swift_dir",
                root.toString(),
                "devices",
                device(node).getParent().toString(),
                "mount_check",
                "false",
                "bind_ip",
                "127.0.0.1",
                "bind_port",
                Integer.toString(port),
                "log_requests",
                "false",
                "conn_timeout",
                "10",
                "node_timeout",
                "30",
                "recon_cache_path",
                root.toString(),
                "fallocate_reserve",
                "0"));
        Arrays.stream(settings).map(setting -> setting.split(" = ", 2)).forEach(pair -> values.put(pair[0], pair[1]));
        var text = new StringBuilder("[DEFAULT]\n");
        values.forEach((key, value) -> text.append(key + " = " + value + "\n"));
        Files.writeString(
                conf(server + "-" + node),
                text + "[app:%1$s-server]\n[%1$s-replicator]\n[%1$s-auditor]\n".formatted(server));
    }

    /** A second service on the same conf shares nothing with the first, like one in another process. */
    Service newService(String name) {
        ConfFile conf = ConfFile.read(conf(name));
        return switch (name.substring(0, name.indexOf('-'))) {
            case "account" ->
                new AccountService(
                        conf,
                        environment,
                        node -> List.of(DatabaseReplicator.daemon(conf, node), AccountReaper.daemon(conf, node)));
            case "container" ->
                new ContainerService(conf, environment, node -> List.of(DatabaseReplicator.daemon(conf, node)));
            default -> {
                var node = ObjectNode.open(conf, environment, SwiftDiskFormat::new, ObjectGuard.NONE);
                yield new ObjectService(conf, node, new ObjectRepair(conf, node, List.of()), List.of());
            }
        };
    }

    Path conf(String name) {
        return root.resolve(name + ".conf");
    }

    Path device(int node) {
        return root.resolve("node-" + node).resolve("d");
    }

    int listen(String name) throws IOException {
        var address = new InetSocketAddress(InetAddress.getLoopbackAddress(), ports.getOrDefault(name, 0));
        HttpServer listener = HttpServer.start(
                loops,
                address,
                Duration.ofSeconds(60),
                request -> services.get(name).handler().handle(request));
        listeners.put(name, listener);
        ports.put(name, listener.address().getPort());
        return ports.get(name);
    }

    void stop(String name) {
        listeners.remove(name).close();
        http.close();
    }

    void skip(Duration time) {
        skippedSeconds.addAndGet(time.toSeconds());
    }

    /** One pass on each of the nodes; on all, if none is given. */
    void runOnce(String daemon, int... nodes) throws Exception {
        for (int node : nodes.length > 0 ? nodes : IntStream.range(0, COUNT).toArray()) {
            runOnce(services.get(daemon.substring(0, daemon.indexOf('-') + 1) + node), daemon);
        }
    }

    static void runOnce(Service service, String daemon) throws Exception {
        service.daemons().stream()
                .filter(each -> each.name().equals(daemon))
                .findFirst()
                .orElseThrow()
                .runPass(InstantSource.system());
    }

    /** The primaries of {@code /account[/container[/object]]}, then its one handoff. */
    List<Replica> replicas(String path) {
        String server = SERVERS.get(path.split("/", 4).length - 2);
        Cluster cluster = environment.cluster();
        Ring ring = List.of(
                        cluster.accountRing(),
                        cluster.containerRing(),
                        cluster.objectRing(cluster.conf().policies().defaultPolicy()))
                .get(SERVERS.indexOf(server));
        String hash = cluster.conf().hasher().hash(path);
        int partition = ring.partition(hash);
        return Stream.concat(
                        ring.primaries(partition).stream(),
                        Stream.of(ring.handoffs(partition).next()))
                .map(device -> new Replica(this, server, device.id(), Target.of(device, partition), path, hash))
                .toList();
    }

    List<Replica> primaries(String path) {
        return replicas(path).subList(0, 3);
    }

    Response send(Target target, Request request) throws IOException {
        return http.send(
                        target.server(),
                        request.withPath("/" + target.device() + "/" + target.partition() + request.path()),
                        TIMEOUTS)
                .buffered(64 << 20);
    }

    /** A timestamp so many seconds into the test's story. */
    String at(int second) {
        return Timestamp.of(start.plusSeconds(second)).internal();
    }

    @Override
    public void close() {
        listeners.values().forEach(HttpServer::close);
        services.values().forEach(Service::close);
        http.close();
        loops.close();
    }
}
