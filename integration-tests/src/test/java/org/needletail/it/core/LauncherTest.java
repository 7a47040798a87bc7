package org.needletail.it.core;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.cli.ServerProcess;
import org.needletail.it.fixture.DevProcess;
import org.needletail.it.fixture.Ports;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.TestCluster;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;

/** {@code ./needletail} as people run it. */
class LauncherTest {
    @TempDir
    Path dir;

    private final int port = Ports.freeRange();

    @Test
    void devKeepsWhatItAcknowledgedAcrossAKillAndLogsOneIdFromProxyToDisk() throws IOException {
        String id;
        try (var dev = new DevProcess(dir, port, "");
                Client client = new Client(port).login("test:tester", "testing")) {
            assertThat(dev.output())
                    .contains("export ST_AUTH=http://127.0.0.1:" + port
                            + "/auth/v1.0 ST_USER=test:tester ST_KEY=testing");
            client.put("c", new byte[0]).expect(201);
            id = client.put("c/o", Data.bytes("kept")).expect(201).header("X-Trans-Id");
        }
        try (var _ = new DevProcess(dir, port, "");
                Client client = new Client(port).login("test:tester", "testing")) {
            assertThat(client.get("c/o").text()).isEqualTo("kept");
            assertThat(client.get("c").text()).isEqualTo("o\n");
            assertThat(Files.readString(dir.resolve("needletail.log")))
                    .contains(id + " object-server: PUT", id + " container-server: PUT")
                    .doesNotContain(client.token());
        }
    }

    @Test
    void aCommandSucceedsThoughItsCacheFolderCannotBeMade() throws IOException {
        Programs.attempt(Map.of(), dir, Programs.LAUNCHER, "--version");
        Map<String, String> launcher = Map.of(
                "java", Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "jar", Programs.PROJECT.resolve("cli/target/needletail.jar").toString(),
                "cache", Files.createFile(dir.resolve("file")).resolve("cache").toString());
        String options = Programs.PROJECT.resolve("packaging/launch.sh").toString();

        assertThat(Programs.attempt(launcher, dir, "bash", options, "restore", "--help")
                        .status())
                .isZero();
    }

    @Test
    void aTakenPortGetsOneLineAndCreatesNothing() throws IOException {
        try (var _ = new ServerSocket(port + 21, 1, InetAddress.getLoopbackAddress())) {
            Programs.Result result =
                    Programs.attempt(Map.of(), dir, Programs.LAUNCHER, "dev", "--port", Integer.toString(port));

            assertThat(result.status()).isEqualTo(1);
            assertThat(result.output().lines().filter(line -> !line.endsWith("building...")))
                    .singleElement()
                    .asString()
                    .contains("port " + (port + 21), "--port");
            assertThat(dir).isEmptyDirectory();
        }
    }

    @Test
    void theSampleConfsServeOnceTheirBlanksAreFilled() throws IOException {
        try (TestCluster cluster = TestCluster.create()) {
            List<Path> confs = new ArrayList<>();
            for (String kind : List.of("proxy", "object", "container", "account")) {
                String sample = Files.readString(Programs.PROJECT.resolve("conf/" + kind + "-server.conf"));
                confs.add(Files.writeString(
                        dir.resolve(kind + ".conf"),
                        sample.replace("/etc/swift", cluster.etc().toString()).replace("/srv/node", dir.toString())));
            }
            Files.copy(
                    Programs.PROJECT.resolve("conf/swift.conf"),
                    cluster.etc().resolve("swift.conf"),
                    StandardCopyOption.REPLACE_EXISTING);
            assertThatThrownBy(() -> new ServerProcess(confs, cluster.clock()))
                    .hasMessageContaining("swift_hash_path_suffix");

            cluster.edit("swift.conf", "swift_hash_path_suffix =", "swift_hash_path_suffix = secret");
            new ServerProcess(confs, cluster.clock()).close();
        }
    }
}
