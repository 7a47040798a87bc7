package org.needletail.it.sick;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.conf.ConfFile;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.TestCluster;
import org.needletail.node.server.LocalDevices;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;

/** A real server on a host whose device, log or temporary folder is sick. */
@Tag("root")
@Timeout(value = 180, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
@Tag("full")
class SickHostTest {
    private static final Duration PATIENCE = Duration.ofSeconds(60);
    private static final String SERVE = "log=$1; shift; JAVA_OPTS=-Xmx256m exec \"$@\" >>\"$log\" 2>&1";

    @AutoClose
    private final TestCluster cluster = TestCluster.create();

    @AutoClose
    private final Sandbox host = new Sandbox();

    private final int objects = cluster.port() + 10;
    private final int containers = objects + 1;

    @TempDir
    Path folder;

    SickHostTest() throws IOException {}

    @Test
    void aNodeWithAStoppedDeviceAnswersStopsAndStarts() throws Exception {
        Path device = cluster.root().resolve("node-1/d11");
        Process fuse =
                host.start("exec bindfs -f \"$1\" \"$2\"", Files.createDirectory(folder.resolve("disk")), device);
        await().atMost(PATIENCE)
                .until(() -> host.attempt("mountpoint -q \"$1\"", device).status() == 0);
        Process node = serve(folder.resolve("log"));
        try (var client = new Client(objects);
                var listings = new Client(containers)) {
            put(client, "d11").expect(201);
            host.run("kill -STOP \"$1\"", fuse.pid());
            List<Socket> waiting = new ArrayList<>();
            for (int i = 0; i < 40; i++) {
                waiting.add(send(objects, "GET /d11/1/a/c/o"));
                waiting.add(send(containers, "PUT /d11/1/a/c"));
            }
            client.get("/healthcheck").expect(200);
            put(client, "d12").expect(201);
            listings.put("/d12/1/a/c", new byte[0], "X-Timestamp", "1").expect(201);
            await().atMost(PATIENCE)
                    .until(() -> Files.readString(folder.resolve("log")).contains("d11 has not answered"));
            assertThat(client.get("/d12/1/a/c/o").expect(200).text()).isEqualTo("kept");
            for (Socket socket : waiting) {
                socket.close();
            }
        }
        node.destroy();
        assertThat(node.waitFor(PATIENCE)).as("it has stopped").isTrue();

        serve(folder.resolve("log"));
        try (var client = new Client(objects)) {
            client.get("/d12/1/a/c/o").expect(200);
            assertThat(client.get("/d11/1/a/c/o").expect(507).text()).contains("d11 has not answered");
            host.run("kill -CONT \"$1\"", fuse.pid());
            await().atMost(PATIENCE)
                    .until(() -> client.get("/d11/1/a/c/o").text().equals("kept"));
        }
    }

    @Test
    void theLogGoesOnOnceItsDiskHasRoomAgain() throws Exception {
        host.run("mount -t tmpfs -o size=64k small \"$1\"", folder);
        serve(folder.resolve("log"));
        try (var client = new Client(objects)) {
            assertThat(host.attempt("cat /dev/zero >\"$1/ballast\"", folder).output())
                    .contains("No space left");
            // More than the log's last page and the pipe can hold between them.
            for (int i = 0; i < 200; i++) {
                client.get("/d11/1/a/c/" + "lost".repeat(200)).expect(404);
            }
            host.run("mount -o remount,size=8m \"$1\"", folder);
            await().atMost(Duration.ofSeconds(20)).untilAsserted(() -> {
                client.get("/d11/1/a/c/logged").expect(404);
                assertThat(host.run("tail -c 2000 \"$1/log\"", folder)).contains("/d11/1/a/c/logged 404");
            });
        }
    }

    @Test
    void aListingServerDoesNotStartIfItsTemporaryFolderRunsNothing() {
        Programs.Result result = host.attempt(
                "mount -t tmpfs -o noexec closed \"$1\"; JAVA_OPTS=-Djava.io.tmpdir=$1 exec timeout 60 \"$2\" serve \"$3\"",
                folder,
                Programs.LAUNCHER,
                conf("container"));
        assertThat(result.status()).isEqualTo(1);
        assertThat(result.output()).contains(folder + ", which may be", "noexec", "-Dorg.sqlite.tmpdir");
    }

    @Test
    void aKillLeavesNothingInTheTemporaryFolder() throws IOException, InterruptedException {
        Process node = host.start(
                "JAVA_OPTS=-Djava.io.tmpdir=$1 exec \"$2\" serve \"$3\"", folder, Programs.LAUNCHER, conf("container"));
        await().atMost(PATIENCE).ignoreExceptions().until(() -> {
            send(containers, "GET /healthcheck").close();
            return true;
        });
        node.destroyForcibly().waitFor();

        assertThat(folder).isEmptyDirectory();
    }

    @Test
    void anAddressThatComesUpLateIsSoonOurOwn() throws IOException {
        Path conf = Files.writeString(folder.resolve("conf"), "[DEFAULT]\nbind_port = 6200\n");
        host.run(
                "exec unshare --net \"$1/bin/java\" -cp \"$2\" \"$3\" \"$4\"",
                System.getProperty("java.home"),
                System.getProperty("java.class.path"),
                LateAddress.class.getName(),
                conf);
    }

    /** Runs in a network namespace of its own. */
    static final class LateAddress {
        private LateAddress() {}

        static void main(String[] arguments) throws IOException, InterruptedException {
            var local = new LocalDevices(ConfFile.read(Path.of(arguments[0])).defaults(), 6200);
            var device = new Device(0, 1, 1, "10.77.0.1", 6200, "10.77.0.1", 6200, "d1", 1, "");
            assertThat(local.isLocal(device)).isFalse();
            assertThat(new ProcessBuilder("ip", "addr", "add", "10.77.0.1/32", "dev", "lo")
                            .start()
                            .waitFor())
                    .isZero();
            await().atMost(Duration.ofSeconds(20)).until(() -> local.isLocal(device));
        }
    }

    private Path conf(String kind) {
        return cluster.etc().resolve(kind + "-1.conf");
    }

    private Process serve(Path log) throws IOException {
        Process node = host.start(SERVE, log, Programs.LAUNCHER, "serve", conf("object"), conf("container"));
        await().atMost(PATIENCE).ignoreExceptions().until(() -> {
            send(containers, "GET /healthcheck").close();
            return true;
        });
        return node;
    }

    private static Reply put(Client client, String device) {
        return client.put(
                "/" + device + "/1/a/c/o", Data.bytes("kept"), "X-Timestamp", "1", "Content-Type", "text/plain");
    }

    /** Closing the socket resets the connection, so that the server does not wait to answer it. */
    private static Socket send(int port, String request) throws IOException {
        var socket = new Socket(InetAddress.getLoopbackAddress(), port);
        socket.setSoLinger(true, 0);
        socket.getOutputStream()
                .write(Data.bytes(request + " HTTP/1.1\r\nHost: node\r\nX-Timestamp: 1\r\nContent-Length: 0\r\n\r\n"));
        return socket;
    }
}
