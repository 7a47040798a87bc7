package org.needletail.it.takeover;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.cli.ServerProcess;
import org.needletail.common.Timestamp;
import org.needletail.it.fixture.Rings;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.node.disk.Folders;
import org.needletail.ring.Ring;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;

/** Settings that Swift's operators rely on, and habits that Swift's nodes do. */
class NodeSettingsTest {
    private static final List<String> SERVERS = List.of("object", "container", "account");

    /** From a server's port to that of its replication server. */
    private static final int REPLICATION_OFFSET = 3;

    @AutoClose
    private final TestCluster cluster = TestCluster.create();

    @ParameterizedTest
    @ValueSource(strings = {"object", "container", "account"})
    void withMountCheckAPlainFolderIsNeverWrittenTo(String server) throws IOException {
        cluster.edit(server + "-1.conf", "mount_check = false", "mount_check = true")
                .start(1);
        Path device = cluster.root().resolve("node-1/d11");

        assertThat(put(server)).isEqualTo(507);
        cluster.runOnce(server + "-replicator");
        assertThat(device).isEmptyDirectory();

        Files.createFile(device.resolve(".ismount"));
        assertThat(put(server)).isEqualTo(201);
    }

    @ParameterizedTest
    @ValueSource(strings = {"object", "container", "account"})
    void aWriteThatWouldEatIntoTheReserveIsRefused(String server) throws IOException {
        String tooMuch =
                "fallocate_reserve = " + Files.getFileStore(cluster.root()).getTotalSpace();
        cluster.edit(server + "-1.conf", "mount_check", tooMuch + "\nmount_check")
                .start(1);
        assertThat(put(server)).isEqualTo(507);

        cluster.stop(1);
        cluster.edit(server + "-1.conf", tooMuch, "fallocate_reserve = 0.001%").start(1);
        assertThat(put(server)).isEqualTo(201);
    }

    @Test
    void repairNeedsOnlyTheReplicationServers() throws Exception {
        List<Path> replicationConfs = separateReplication();
        Client client = cluster.startAll().client();
        try (var replication = new ServerProcess(replicationConfs, cluster.clock())) {
            replication.listen();
            for (String policy : DataSet.POLICIES) {
                client.put(policy, new byte[0], "X-Storage-Policy", policy).expect(201);
                client.put(policy + "/o", Data.random(5000)).expect(201);
            }
            Spot spot = cluster.locate("rep3", "rep3/o");
            int node = TestCluster.nodeOf(spot.primary(0));
            try (var ordinary = new Client(spot.primary(0).port())) {
                ordinary.call("REPLICATE", "/" + spot.primary(0).name() + "/0", null)
                        .expect(405);
            }
            Stream.of(1, 2, 3, 4).forEach(cluster::stop);
            replication.runOnce("container-updater");
            repair(replication);
            Path folder = cluster.root().resolve("node-" + node);
            var lost = Holdings.of(folder);
            for (Path device : Folders.entries(folder)) {
                for (Path entry : Folders.entries(device)) {
                    Data.deleteTree(entry);
                }
            }
            cluster.clock().skip(Duration.ofSeconds(1));

            repair(replication);

            assertThat(Holdings.of(folder)).isEqualTo(lost);
            assertThat(lost.keySet()).anyMatch(name -> name.endsWith(".db")).anyMatch(name -> name.contains("#"));
        }
    }

    /** Python reads a head properly only up to the first name that is not ASCII. */
    @Test
    void headersWithNamesBeyondAsciiComeLast() {
        Client client = cluster.startAll().client();
        String path = client.newContainer("rep3") + "/o";
        client.put(path, Data.random(5), "X-Object-Meta-Café", "1").expect(201);
        Spot spot = cluster.locate("rep3", path);
        try (var node = new Client(spot.primary(0).port())) {
            assertThat(node.get("/" + spot.primary(0).name() + "/"
                                    + spot.placement().partition()
                                    + spot.placement().path())
                            .headers()
                            .asMap()
                            .keySet())
                    .contains("Content-Length")
                    .last()
                    .isEqualTo("X-Object-Meta-Café");
        }
    }

    private int put(String server) {
        try (var node = new Client(cluster.port() + 10 + SERVERS.indexOf(server))) {
            String path = List.of("/a/c/o", "/a/c", "/a").get(SERVERS.indexOf(server));
            return node.put(
                            "/d11/0" + path,
                            new byte[0],
                            "Content-Type",
                            "a/b",
                            "X-Timestamp",
                            Timestamp.of(cluster.clock().instant()).internal())
                    .status();
        }
    }

    private static void repair(ServerProcess host) throws IOException, InterruptedException {
        for (String daemon :
                List.of("object-replicator", "object-reconstructor", "container-replicator", "account-replicator")) {
            host.runOnce(daemon);
        }
    }

    /** Gives each server a second conf, on the same devices, and the rings its port. */
    private List<Path> separateReplication() throws IOException {
        List<Path> confs = new ArrayList<>();
        for (String server : SERVERS) {
            for (int node = 1; node <= 4; node++) {
                String name = server + "-" + node + ".conf";
                int port = cluster.port() + 10 * node + SERVERS.indexOf(server);
                String app = "[app:" + server + "-server]";
                confs.add(Files.writeString(
                        cluster.etc().resolve("replication-" + name),
                        Files.readString(cluster.etc().resolve(name))
                                .replace("bind_port = " + port, "bind_port = " + (port + REPLICATION_OFFSET))
                                .replace(app, app + "\nreplication_server = true")));
                cluster.edit(name, app, app + "\nreplication_server = false");
            }
        }
        for (String name : List.of("account", "container", "object", "object-1", "object-2")) {
            Path file = cluster.etc().resolve(name + ".ring.gz");
            Rings.readdressed(Ring.read(file), 0, REPLICATION_OFFSET).write(file);
        }
        return confs;
    }
}
