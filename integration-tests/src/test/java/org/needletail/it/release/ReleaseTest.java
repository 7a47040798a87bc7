package org.needletail.it.release;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.cli.DevCluster;
import org.needletail.cli.DevGateway;
import org.needletail.cli.OffsiteWiring;
import org.needletail.cli.ServerProcess;
import org.needletail.cluster.Cluster;
import org.needletail.common.Md5;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Layout;
import org.needletail.gateway.server.Gateway;
import org.needletail.it.fixture.DiskImage;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.TestCluster;
import org.needletail.node.disk.Folders;
import org.needletail.ring.builder.RingCommand;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;

/** What a release stored opens whole. {@link ReleaseImageMaker} made one image for each format version. */
@ParameterizedClass
@ValueSource(ints = {1, 2})
class ReleaseTest {
    private static final List<String> DAEMONS = List.of(
            "object-replicator",
            "object-reconstructor",
            "object-auditor",
            "object-updater",
            "health-processor",
            "container-replicator",
            "container-auditor",
            "container-updater",
            "account-replicator",
            "account-auditor");

    @Parameter
    int format;

    @AutoClose
    private final TestCluster cluster = TestCluster.create();

    private DiskImage image;

    @BeforeEach
    void unpack() throws IOException {
        image = DiskImage.read("/release/format-" + format + ".json.gz");
        image.unpack(cluster, image.json().path("port").asInt());
    }

    private List<Path> objectFiles() throws IOException {
        return cluster.filesIn("objects").stream()
                .filter(file -> file.toString().matches(".*\\.(data|durable|meta|ts)"))
                .toList();
    }

    @Test
    void everyAnswerIsTheReleasesBeforeAndAfterTheDaemonsPass() throws IOException {
        Client client = cluster.startAll().client();
        List<Path> files = objectFiles();
        if (format == 1) {
            assertThat(image.json().findValues("user.needletail.metadata_trailer"))
                    .isNotEmpty();
        } else {
            assertThat(cluster.filesIn("records"))
                    .anyMatch(file -> file.toString().endsWith(".sst"));
        }

        assertThat(image.assertAnswers(client, _ -> true)).isGreaterThan(70);
        DAEMONS.forEach(cluster::runOnce);

        image.assertAnswers(client, _ -> true);
        assertThat(objectFiles()).isEqualTo(files);
        assertThat(cluster.filesIn("quarantined")).isEmpty();
        for (String policy : ReleaseImageMaker.POLICIES) {
            client.get(policy + "/deleted").expect(404);
            assertThat(client.get(policy + "/large", "Range", "bytes=1048570-1048581")
                            .expect(206)
                            .bytes())
                    .isEqualTo(Arrays.copyOfRange(ReleaseImageMaker.LARGE, 1_048_570, 1_048_582));
        }
    }

    @Test
    void protectionHoldsAndWhatWasQueuedIsCarriedOut() throws IOException {
        Client client = cluster.startAll().client();
        for (String name : List.of("for-ever", "away", "for-a-day")) {
            client.delete("kept/" + name).expect(403);
            client.put("kept/" + name, new byte[0]).expect(403);
        }
        String coded = "objects-" + new Layout.Coded(5, 2).policy().index();
        assertThat(cluster.filesIn(coded)).isEmpty();

        cluster.clock().skip(Duration.ofDays(2));
        client.login("test:tester", "testing");
        List.of("object-expirer", "health-processor").forEach(cluster::runOnce);

        assertThat(client.get("kept").text().lines())
                .containsExactly("away", "converted", "converted-tomorrow", "for-ever");
        assertThat(client.get("kept/converted-tomorrow").bytes()).isEqualTo(ReleaseImageMaker.LARGE);
        assertThat(cluster.filesIn(coded))
                .filteredOn(file -> file.toString().endsWith(".data"))
                .hasSize(7);
        assertThat(client.get("ec42").text().lines()).contains("empty").doesNotContain("expiring");
    }

    @Test
    void theOffSiteCopyGoesOnAndRestoresAnEmptyCluster() throws Exception {
        var files = new DevGateway(new DevCluster(cluster.root(), cluster.port()));
        try (Gateway _ = Gateway.start(ConfFile.read(files.gatewayConf()), cluster.clock())) {
            cluster.startAll().client().put("copied/later", Data.bytes("new")).expect(201);
            try (var sender = new ServerProcess(List.of(files.senderConf()), cluster.clock())) {
                sender.runOnce("offsite-sync");
            }
            IntStream.rangeClosed(TestCluster.PROXY, DevCluster.NODES).forEach(cluster::stop);
            for (int node = 1; node <= DevCluster.NODES; node++) {
                for (Path device : Folders.entries(cluster.root().resolve("node-" + node))) {
                    Data.deleteTree(device);
                    Files.createDirectory(device);
                }
            }
            Data.deleteTree(cluster.root().resolve("offsite-sync"));
            cluster.startAll();

            assertThat(OffsiteWiring.restore(files.senderConf(), DevGateway.NAME, "", cluster.clock(), _ -> {}))
                    .isTrue();
        }
        assertThat(image.assertAnswers(cluster.client(), path -> path.startsWith("copied/")))
                .isEqualTo(6);
        assertThat(cluster.client().get("copied/later").text()).isEqualTo("new");
        cluster.client().delete("copied/protected").expect(403);
    }

    @Test
    void initsFolderTakesANewHostAndItsRingsAndKeysLoad() throws IOException {
        Path folder = cluster.root().resolve("init");
        Map<Path, String> before = new HashMap<>();
        for (Path file : Data.filesBelow(folder)) {
            before.put(file, Md5.hex(Files.readAllBytes(file)));
        }
        Files.writeString(
                cluster.root().resolve("cluster.conf"),
                ReleaseImageMaker.DESCRIPTION + "[host:four]\naddress = 127.0.0.14\nproxy = yes\n");

        Programs.run(Map.of(), cluster.root(), Programs.LAUNCHER, "init", "cluster.conf", "init");

        for (Path file : before.keySet()) {
            assertThat(Md5.hex(Files.readAllBytes(file))).as("%s", file).isEqualTo(before.get(file));
            if (file.toString().endsWith(".builder")) {
                assertThat(RingCommand.run(
                                List.of(file.toString(), "validate"), System.out, System.err, cluster.clock()))
                        .as("%s", file)
                        .isZero();
            }
        }
        for (String host : List.of("one", "two", "three", "four")) {
            var rings = new Cluster(folder.resolve("hosts").resolve(host), cluster.clock());
            assertThat(rings.nodeTls()).isPresent();
            assertThat(rings.ringFiles()).hasSize(5);
        }
    }
}
