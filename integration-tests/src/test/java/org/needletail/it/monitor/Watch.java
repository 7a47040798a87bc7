package org.needletail.it.monitor;

import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import org.needletail.cli.ServerProcess;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.common.conf.ConfFile;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.monitor.locate.Locator;
import org.needletail.monitor.status.ClusterInspector;
import org.needletail.monitor.status.ClusterStatus;
import org.needletail.monitor.status.LostObjects;
import org.needletail.ring.Device;
import org.needletail.transport.EventLoops;
import org.needletail.transport.HttpClient;

/** Looks at a test's cluster as a proxy host does. */
final class Watch implements AutoCloseable {
    private final TestCluster cluster;
    private final EventLoops loops = new EventLoops();
    private final HttpClient http = new HttpClient(loops);

    private final List<ServerProcess> proxies = new ArrayList<>();

    Watch(TestCluster cluster) {
        this.cluster = cluster;
    }

    /** The machine's own disk may be nearly full, which is none of a test's business. */
    static List<String> problemsIn(ClusterStatus status) {
        return status.problems().stream()
                .filter(problem -> !problem.contains("% full"))
                .toList();
    }

    static ClusterStatus.Copies ring(ClusterStatus status, String name) {
        return status.rings().stream()
                .filter(ring -> ring.name().equals(name))
                .findFirst()
                .orElseThrow();
    }

    static ClusterStatus.Drive drive(ClusterStatus status, Device device) {
        return status.nodes().stream()
                .flatMap(node -> node.devices().stream())
                .filter(drive -> drive.name().equals(device.name()))
                .findFirst()
                .orElseThrow();
    }

    /** Stores an object, and waits for every primary. */
    Spot store(String policy, String path, String... headers) {
        cluster.client().put(path, new byte[5000], headers).expect(201);
        Spot spot = cluster.locate(policy, path);
        await().until(() ->
                spot.holders().size() == spot.placement().primaries().size());
        return spot;
    }

    ClusterStatus status() throws IOException, InterruptedException {
        return statusFrom(cluster.etc(), cluster.clock());
    }

    ClusterStatus statusFrom(Path swiftDir, InstantSource clock) throws IOException, InterruptedException {
        var environment = new Environment(new Cluster(swiftDir, clock), http, clock);
        return new ClusterInspector(swiftDir.resolve("proxy.conf"), environment, nodes(environment)).inspect();
    }

    /** A proxy that listens nowhere. It reports once its daemons are started, and ends with this. */
    ServerProcess anotherProxy(InstantSource clock) {
        proxies.add(new ServerProcess(List.of(cluster.etc().resolve("proxy.conf")), clock));
        return proxies.getLast();
    }

    LostObjects losses() {
        return new LostObjects(new Environment(new Cluster(cluster.etc(), cluster.clock()), http, cluster.clock()));
    }

    org.needletail.monitor.locate.Location locate(String path) {
        var environment = new Environment(new Cluster(cluster.etc(), cluster.clock()), http, cluster.clock());
        try {
            return new Locator(environment, nodes(environment)).locate(path).orElseThrow();
        } catch (StoreException e) {
            throw new UncheckedIOException(e);
        }
    }

    private NodeClient nodes(Environment environment) {
        return new NodeClient(
                environment, ConfFile.read(cluster.etc().resolve("proxy.conf")).defaults(), 30);
    }

    @Override
    public void close() {
        proxies.forEach(ServerProcess::close);
        http.close();
        loops.close();
    }
}
