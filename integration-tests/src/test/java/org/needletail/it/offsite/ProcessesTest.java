package org.needletail.it.offsite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.cli.DevCluster;
import org.needletail.common.conf.ConfigException;
import org.needletail.it.fixture.DevProcess;
import org.needletail.it.fixture.Ports;
import org.needletail.it.fixture.Programs;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;

/** The commands, as processes of their own. */
@Tag("full")
class ProcessesTest {
    @TempDir
    Path dir;

    private final List<Process> started = new ArrayList<>();

    @AfterEach
    void endProcesses() {
        started.forEach(ProcessesTest::kill);
    }

    private static void kill(Process process) {
        process.destroyForcibly().onExit().join();
    }

    private Programs.Result needletail(Object... arguments) {
        return Programs.attempt(Map.of(), dir, command(arguments));
    }

    private static String[] command(Object... arguments) {
        return Stream.concat(Stream.of(Programs.LAUNCHER), Stream.of(arguments).map(String::valueOf))
                .toArray(String[]::new);
    }

    private Process start(Path log, Object... arguments) throws IOException {
        started.add(new ProcessBuilder(command(arguments))
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start());
        return started.getLast();
    }

    private Process startGateway(Scene scene) throws IOException {
        Path log = dir.resolve("gateway.log");
        Process gateway = start(log, "gateway", scene.files.gatewayConf());
        await().atMost(Duration.ofMinutes(5))
                .until(() -> Files.readString(log).contains("listens") || !gateway.isAlive());
        assertThat(log).content().contains("listens");
        return gateway;
    }

    private static List<ProcessHandle> workersOf(Process gateway) {
        return gateway.children()
                .filter(child -> child.info().command().orElse("").endsWith("java"))
                .toList();
    }

    private static void awaitMoreBlocks(Scene scene) throws IOException {
        int before = scene.blocks().size();
        await().atMost(Duration.ofMinutes(1))
                .pollInterval(Duration.ofMillis(5))
                .ignoreExceptions()
                .until(() -> scene.blocks().size() > before + 30);
    }

    @Test
    void killingWorkersTheGatewayAndTheDaemonInMidSyncLosesNothing() throws Exception {
        try (var scene = new Scene()) {
            scene.cluster.edit("offsite-sync.conf", "interval = 5", "interval = 0.2");
            scene.copiedContainer("c");
            for (int i = 0; i < 28; i++) {
                scene.client.put("c/" + i, Data.random(i * Scene.BLOCK + i, i)).expect(201);
            }
            Map<String, String> before = scene.snapshot("c");
            Process gateway = startGateway(scene);
            Process daemon = start(dir.resolve("daemon.log"), "serve", scene.files.senderConf());

            awaitMoreBlocks(scene);
            assertThat(workersOf(gateway)).isNotEmpty().allMatch(ProcessHandle::destroyForcibly);
            awaitMoreBlocks(scene);
            List<ProcessHandle> orphans = workersOf(gateway);
            kill(gateway);
            await().until(() ->
                    orphans.stream().allMatch(worker -> worker.info().command().isEmpty()));
            gateway = startGateway(scene);
            awaitMoreBlocks(scene);
            kill(daemon);
            int all = 28 * 29 / 2 - 1;
            assertThat(scene.blocks()).hasSizeLessThan(all);

            assertThat(scene.sync().path("objects").asLong()).isEqualTo(28);
            assertThat(scene.blocks()).hasSize(all);
            kill(gateway);
            scene.loseSite();
            scene.restoreAll();
            assertThat(scene.snapshot("c")).containsExactlyEntriesOf(before);
        }
    }

    @Test
    void devRunsAGatewayAndItsDaemonAndRestoreExitsWithOneForADamagedChunk() throws Exception {
        int port = Ports.freeRange();
        Path root = dir.resolve("cluster");
        Path conf = root.resolve("etc/offsite-sync.conf");
        try (var _ = new DevProcess(root, port, "", "--gateway");
                var client = new Client(port).login("test:tester", "testing")) {
            client.put("c", new byte[0], Scene.SETTING, "offsite").expect(201);
            client.put("c/a", Data.bytes("text")).expect(201);
            await().atMost(Duration.ofMinutes(1))
                    .ignoreExceptions()
                    .until(() -> Files.readString(root.resolve("offsite-sync/status.json"))
                            .contains("\"objects\" : 1"));
        }
        for (int node = 1; node <= DevCluster.NODES; node++) {
            Data.deleteTree(root.resolve("node-" + node));
        }
        Path block = Data.filesBelow(root.resolve("offsite/block")).getFirst();
        byte[] sound = Files.readAllBytes(block);
        Files.delete(block);
        try (var _ = new DevProcess(root, port, "", "--gateway");
                var client = new Client(port).login("test:tester", "testing")) {
            Programs.Result failed = needletail("restore", conf, "offsite");
            assertThat(failed.status()).isEqualTo(1);
            assertThat(failed.output()).contains(block.getFileName() + " is missing");
            Files.write(block, sound);
            assertThat(needletail("restore", conf, "offsite", "AUTH_test/c").status())
                    .isZero();
            assertThat(client.get("c/a").text()).isEqualTo("text");
        }
    }

    @Test
    void chunksArePutFetchedMovedAndRemovedByHand() throws Exception {
        try (var scene = new Scene()) {
            String key =
                    Files.readString(scene.cluster.etc().resolve("offsite.key")).strip();
            scene.useDriver("tree", Map.of("folder", "../offsite"), Map.of("key", key))
                    .startGateway();
            Path conf = scene.files.senderConf();
            Files.writeString(dir.resolve("note"), "by hand");
            var quiet = new Programs.Result(0, "");

            assertThat(needletail("gateway", "put", conf, "offsite", "n1", "note", "--path", "/notes/one"))
                    .isEqualTo(quiet);
            assertThat(needletail("gateway", "mv", conf, "offsite", "/notes/one", "/kept/two"))
                    .isEqualTo(quiet);
            assertThat(scene.storage.resolve("files/kept/two")).hasContent("by hand");
            assertThat(needletail("gateway", "get", conf, "offsite", "n1"))
                    .isEqualTo(new Programs.Result(0, "by hand"));
            assertThat(needletail("gateway", "rm", conf, "offsite", "n1")).isEqualTo(quiet);
            assertThat(scene.storage.resolve("files")).isEmptyDirectory();
            assertThat(needletail("gateway", "get", conf, "offsite", "n1"))
                    .isEqualTo(new Programs.Result(1, "needletail: chunk block/n1 is missing\n"));

            assertThat(needletail("gateway", "keygen", scene.cluster.etc(), "offsite")
                            .output())
                    .contains("exists");
            assertThat(scene.cluster.etc().resolve("offsite.key")).hasContent(key);
        }
    }

    @Test
    void theLogHasMisspeltSettingsAndWhatADriverPrintsWithoutItsSecrets() throws Exception {
        try (var scene = new Scene()) {
            Path driver = Files.copy(
                    Programs.PROJECT.resolve("conf/example-driver.py"),
                    dir.resolve("driver"),
                    StandardCopyOption.COPY_ATTRIBUTES);
            Files.writeString(
                    driver,
                    Files.readString(driver)
                            .replace(
                                    "    folder = Path(",
                                    "    print(greeting, file=sys.stderr, flush=True)\n    folder = Path("));
            scene.useDriver(driver.toString(), Map.of("folder", "../offsite"), Map.of("password", "open-sesame"));
            scene.cluster.edit("gateway.conf", "[gateway]", "[gateway]\ncache_sise = 1");
            startGateway(scene);
            await().until(() -> Files.readString(dir.resolve("gateway.log")).contains("'password': '[secret]'"));
            await().until(() -> Files.readString(dir.resolve("gateway.log")).contains("did you mean cache_size?"));
            assertThat(dir.resolve("gateway.log")).content().doesNotContain("open-sesame");
        }
    }

    @Test
    void theS3DriverDoesNotStartWithoutEveryOneOfItsSettings() throws Exception {
        try (var scene = new Scene()) {
            scene.useDriver(
                    "s3",
                    Map.of("endpoint", "http://127.0.0.1:" + scene.cluster.port(), "region", "r", "bucket", "b"),
                    Map.of());
            assertThatThrownBy(scene::startGateway)
                    .isInstanceOf(ConfigException.class)
                    .hasMessageContaining("lacks \"access_key\"");
        }
    }
}
