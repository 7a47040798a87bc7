package org.needletail.it.takeover;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.needletail.cli.ServerProcess;
import org.needletail.cluster.Cluster;
import org.needletail.it.fixture.SwiftPeer;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;

/** Swift's confs, rings and disks, on which each server is run by Swift, by Needletail, or not at all. */
final class MixedCluster implements AutoCloseable {
    static final int[] NODES = {1, 2, 3, 4};
    static final List<String> PROXY = List.of("proxy");
    static final List<String> STORAGE = serversOf(NODES);

    private final SwiftPeer peer = SwiftPeer.create();
    private final Set<String> swifts = new HashSet<>();
    private final Map<String, ServerProcess> ours = new HashMap<>();
    private Client client;

    static List<String> serversOf(int... nodes) {
        return Arrays.stream(nodes)
                .boxed()
                .flatMap(node -> Stream.of("object-" + node, "container-" + node, "account-" + node))
                .toList();
    }

    /** Stops these servers, and starts them as that software. */
    void run(Software software, List<String> servers) {
        stop(servers);
        if (software == Software.SWIFT) {
            peer.start(withCache(servers));
            swifts.addAll(servers);
        } else {
            for (String server : servers) {
                ours.put(server, new ServerProcess(List.of(conf(server)), InstantSource.system()));
                ours.get(server).listen();
            }
        }
    }

    /** The storage servers and the proxy. */
    void runAll(Software software) {
        run(software, Stream.concat(STORAGE.stream(), PROXY.stream()).toList());
    }

    void startRsync() {
        peer.start(List.of("rsync"));
    }

    void stop(List<String> servers) {
        peer.stop(withCache(servers.stream().filter(swifts::remove).toList()));
        servers.stream()
                .filter(ours::containsKey)
                .forEach(server -> ours.remove(server).close());
        if (client != null && servers.containsAll(PROXY)) {
            client.close();
            client = null;
        }
    }

    private static List<String> withCache(List<String> servers) {
        return Stream.concat(servers.stream(), servers.containsAll(PROXY) ? Stream.of("memcached") : Stream.empty())
                .toList();
    }

    /** One pass on these nodes at once, each by what runs the daemon's server there. Swift must report no crash. */
    void runOnce(String daemon, int... nodes) {
        List<CompletableFuture<Void>> passes = new ArrayList<>();
        for (int node : nodes) {
            ServerProcess host = ours.get(daemon.substring(0, daemon.indexOf('-') + 1) + node);
            passes.add(CompletableFuture.runAsync(
                    () -> {
                        if (host == null) {
                            String log = peer.runOnce(daemon, node);
                            System.out.println(log);
                            assertThat(log).doesNotContain("Traceback");
                        } else {
                            runOnce(host, daemon);
                        }
                    },
                    Thread::startVirtualThread));
        }
        passes.forEach(CompletableFuture::join);
    }

    private static void runOnce(ServerProcess host, String daemon) {
        try {
            host.runOnce(daemon);
        } catch (IOException | InterruptedException e) {
            throw new AssertionError(daemon + " failed", e);
        }
    }

    void expire(Software software) {
        if (software == Software.SWIFT) {
            assertThat(peer.runOnce("object-expirer", 1)).doesNotContain("Traceback");
        } else {
            try (var host = new ServerProcess(List.of(conf("object-expirer")), InstantSource.system())) {
                runOnce(host, "object-expirer");
            }
        }
    }

    /** Brings the replicas of each listing into step, so that any of them gives the same answer. */
    void settleListings() {
        Stream.of("container-replicator", "container-updater", "account-replicator")
                .forEach(daemon -> runOnce(daemon, NODES));
    }

    void assertAuditorsQuarantineNothing(int... nodes) throws IOException {
        Stream.of("object-auditor", "container-auditor", "account-auditor").forEach(daemon -> runOnce(daemon, nodes));
        assertThat(files(file -> file.toString().contains("/quarantined/"))).isEmpty();
    }

    /** Logged in as {@code test:tester}, to the proxy that runs now. */
    Client client() {
        if (client == null) {
            client = new Client(port()).login("test:tester", "testing");
        }
        return client;
    }

    int port() {
        return peer.port();
    }

    Path root() {
        return peer.root();
    }

    Path conf(String server) {
        return root().resolve("etc/" + server + ".conf");
    }

    void edit(String server, String text, String replacement) throws IOException {
        String conf = Files.readString(conf(server));
        assertThat(conf).contains(text);
        Files.writeString(conf(server), conf.replace(text, replacement));
    }

    Cluster rings() {
        return new Cluster(root().resolve("etc"), InstantSource.system());
    }

    Path folderOf(int node) {
        return root().resolve("node-" + node);
    }

    Path folderOf(Device device) {
        return folderOf(device.zone()).resolve(device.name());
    }

    /** The files, on any node, that pass the test. */
    List<Path> files(Predicate<Path> test) throws IOException {
        List<Path> files = new ArrayList<>();
        for (int node : NODES) {
            Data.filesBelow(folderOf(node)).stream().filter(test).forEach(files::add);
        }
        return files;
    }

    /** Gives a node new disks. */
    void empty(int node) throws IOException {
        Data.deleteTree(folderOf(node));
        for (int device = 1; device <= 4; device++) {
            Files.createDirectories(folderOf(node).resolve("d" + node + device));
        }
    }

    @Override
    public void close() throws IOException {
        try (peer) {
            stop(PROXY);
            ours.values().forEach(ServerProcess::close);
        }
    }
}
