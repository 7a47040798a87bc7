package org.needletail.it.monitor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Placement;
import org.needletail.common.Json;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.SwiftPeer;
import org.needletail.it.fixture.TestCluster;
import org.needletail.lifepoints.LifepointQueue;
import org.needletail.monitor.status.ClusterStatus;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;

/** The real {@code swift-recon} and {@code promtool}. */
@Tag("swift")
class OutsideToolsTest {
    private static final Path ALERTS = Programs.PROJECT.resolve("conf/alerts.yml");

    /** Whatever its {@code --swiftdir}, it would compare with the {@code swift.conf} in {@code /etc/swift}. */
    private static final String SWIFT_RECON = """
        from swift.cli import recon
        md5 = recon.md5_hash_for_file
        recon.md5_hash_for_file = lambda path: md5("etc/swift.conf" if path == recon.SWIFT_CONF_FILE else path)
        recon.main()
        """;

    private final TestCluster cluster = TestCluster.started();

    @AfterEach
    void stop() throws IOException {
        cluster.close();
    }

    private String run(String... command) {
        return Programs.run(Map.of("no_proxy", "*"), cluster.root(), command);
    }

    /** Stores an object of {@code ec42}, and takes away three of its disks. */
    private Spot loseTooMuch() throws IOException {
        String container = cluster.client().newContainer("ec42");
        var rings = new Cluster(cluster.etc(), cluster.clock());
        List<Placement> listings = List.of(
                rings.placeAccount(new LifepointQueue(rings.conf()).account()),
                rings.placeAccount("AUTH_test"),
                cluster.locateContainer(container));
        // The devices that fail must leave each listing its quorum.
        String path = IntStream.iterate(0, i -> i + 1)
                .mapToObj(i -> container + "/object" + i)
                .filter(name -> {
                    List<String> failing = cluster.locate("ec42", name).placement().primaries().stream()
                            .limit(3)
                            .map(Device::name)
                            .toList();
                    return listings.stream()
                            .allMatch(listing -> listing.primaries().stream()
                                            .map(Device::name)
                                            .filter(failing::contains)
                                            .count()
                                    < 2);
                })
                .findFirst()
                .orElseThrow();
        cluster.client().put(path, new byte[5000]).expect(201);
        Spot spot = cluster.locate("ec42", path);
        await().until(() -> spot.holders().size() == 6);
        cluster.runOnce("object-reconstructor");
        for (int index = 0; index < 3; index++) {
            cluster.unmount(spot.primary(index));
        }
        try (var watch = new Watch(cluster)) {
            watch.losses().spotCheck();
            watch.anotherProxy(cluster.clock()).startDaemons();
            await().until(() -> !watch.status().proxies().isEmpty());
        }
        return spot;
    }

    private String scrape(int port) throws IOException {
        try (var client = new Client(port)) {
            String text = client.get("/metrics").expect(200).text();
            Files.write(
                    cluster.root().resolve("metrics"),
                    text.lines().filter(line -> line.contains("needletail_")).toList());
            run("sh", "-c", "promtool check metrics <metrics");
            return text;
        }
    }

    @Test
    void swiftReconReadsEveryKindOfServer() throws IOException {
        Files.createDirectories(cluster.root().resolve("node-1/d11/quarantined/objects-1/0123"));
        Files.createSymbolicLink(
                cluster.root().resolve("node-2/d25"), cluster.root().resolve("nowhere"));
        cluster.runOnce("object-replicator");
        cluster.runOnce("object-reconstructor");
        cluster.runOnce("container-replicator");

        String output = run(
                Programs.PYTHON,
                "-c",
                SWIFT_RECON,
                "object",
                "container",
                "account",
                "--all",
                "--jitter=60",
                "--swiftdir",
                cluster.etc().toString());

        assertThat(output)
                .contains(
                        "4/4 hosts matched, 0 error[s]",
                        "4/4 hosts ok, 0 error[s]",
                        "Not mounted: d25",
                        "Disk usage: space used",
                        "Versions matched (needletail-")
                .containsPattern("\\[quarantined_objects\\] low: 0, high: 1,")
                .containsPattern("\\[replication_time\\] .* reported: 4")
                .containsPattern("\\[object_reconstruction_time\\] .* reported: 4")
                .doesNotContain("Traceback", "HTTP Error", "!! ")
                .doesNotContainPattern("[0-3]/4 hosts");
    }

    @Test
    void theRulesUseMetricsThatExistAndFireOnWhatABrokenClusterReports() throws IOException {
        Files.writeString(cluster.etc().resolve("far.conf"), "[offsite-sync]\nstate_dir = ..\n[replica-gateway:far]\n");
        Files.writeString(cluster.root().resolve("status.json"), "{\"gateways\": {\"far\": {\"synced_until\": 1}}}");
        Spot spot = loseTooMuch();
        String proxy = scrape(cluster.port() + 2);
        String node = scrape(cluster.port() + 10);

        assertThat(proxy)
                .contains(
                        "needletail_requests_total{method=\"PUT\",status=\"2xx\"} 2.0",
                        "needletail_received_bytes_total 5000.0",
                        "jvm_memory_used_bytes");
        assertThat(Pattern.compile("needletail_\\w+")
                        .matcher(Files.readString(ALERTS))
                        .results()
                        .map(MatchResult::group))
                .isNotEmpty()
                .allMatch(name -> (proxy + node).contains("# TYPE " + name + " "));

        List<Map<String, String>> series = proxy.lines()
                .filter(line -> line.startsWith("needletail_"))
                .map(line -> Map.of(
                        "series",
                        line.substring(0, line.lastIndexOf(' ')),
                        "values",
                        line.substring(line.lastIndexOf(' ') + 1) + "+0x90"))
                .toList();
        String alerts = "ALERTS{alertstate='firing', ";
        List<Map<String, Object>> expected = List.of(
                holds(alerts + "alertname='NeedletailDataUnreadable', ring='ec42'}"),
                holds(alerts + "alertname='NeedletailObjectsLost'}"),
                holds(alerts + "alertname='NeedletailProblemPersists'}"),
                holds(alerts + "alertname='NeedletailRepairStalled', ring='ec42'}"),
                holds(alerts + "alertname='NeedletailDeviceFailed', device='"
                        + spot.primary(0).name() + "'}"),
                holds(alerts + "alertname='NeedletailOffsiteBehind', gateway='far'}"),
                holds("absent(" + alerts + "alertname=~'.*(Down|Errors|RingsDiffer|ClockOff|Late)'})"));
        Files.write(
                cluster.root().resolve("test.yml"),
                Json.write(Map.of(
                        "rule_files", List.of(ALERTS.toString()),
                        "tests",
                                List.of(Map.of(
                                        "interval", "1m", "input_series", series, "promql_expr_test", expected)))));
        assertThat(run("promtool", "test", "rules", "test.yml")).contains("SUCCESS");
    }

    private static Map<String, Object> holds(String query) {
        return Map.of(
                "expr",
                "count(" + query + ")",
                "eval_time",
                "80m",
                "exp_samples",
                List.of(Map.of("labels", "{}", "value", 1)));
    }

    @Test
    void statusReadsSwiftsOwnNodesAsFarAsTheyTell() throws Exception {
        try (SwiftPeer swift = SwiftPeer.create();
                var watch = new Watch(cluster)) {
            Path conf = swift.root().resolve("etc/object-1.conf");
            Files.writeString(
                    conf,
                    Files.readString(conf).replace("pipeline = ", "pipeline = recon ")
                            + "[filter:recon]\nuse = egg:swift#recon\n");
            Files.delete(swift.root().resolve("node-1/d12"));
            swift.start(List.of("object-1", "object-2"));

            ClusterStatus status = watch.statusFrom(swift.root().resolve("etc"), InstantSource.system());

            ClusterStatus.Node first = status.nodes().getFirst();
            assertThat(first.servers().getFirst().differingFiles()).isEmpty();
            assertThat(first.devices().get(1).state()).isEqualTo(ClusterStatus.Drive.State.FAILED);
            assertThat(String.join("\n", status.notes()))
                    .contains("on 2 servers of Swift's", "1 server without the recon filter");
        }
    }
}
