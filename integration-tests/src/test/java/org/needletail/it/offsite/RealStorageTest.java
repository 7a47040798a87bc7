package org.needletail.it.offsite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.cli.DevGateway;
import org.needletail.common.conf.ConfFile;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.gateway.client.GatewayWriter;
import org.needletail.it.fixture.Ports;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.SwiftPeer;
import org.needletail.node.disk.Flock;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;

/** The swift driver against real Swift, and the s3 driver against a second proxy of it that runs {@code s3api}. */
@Tag("swift")
@Tag("full")
class RealStorageTest {
    private static final Path TREE = Path.of(System.getProperty("java.home"), "lib");
    private static final String PEER = SwiftPeer.SCRIPT;
    private static final int S3_PORT = Ports.freeRange() + 49;

    @TempDir
    static Path dir;

    private static Flock turn;
    private static Process s3Proxy;
    private static Client swift;

    @BeforeAll
    static void startSwift() throws IOException {
        turn = SwiftPeer.takeTurn();
        Programs.run(Map.of(), dir, PEER, "up", dir.toString());
        String conf = Files.readString(dir.resolve("etc/proxy.conf"))
                        .replace("bind_port = 18080", "bind_port = " + S3_PORT)
                        .replace("workers = 1", "workers = 0")
                        .replace(" tempauth ", " s3api tempauth ")
                + "[filter:s3api]\nuse = egg:swift#s3api\nlocation = far-1\n";
        Path file = Files.writeString(dir.resolve("etc/s3.conf"), conf);
        s3Proxy = new ProcessBuilder(PEER, "run", dir.toString(), "swift-proxy-server", file.toString(), "-v")
                .redirectErrorStream(true)
                .redirectOutput(dir.resolve("s3.log").toFile())
                .start();
        swift = new Client(18080).login("test:tester", "testing");
        try (var s3 = new Client(S3_PORT)) {
            await().atMost(Duration.ofMinutes(1))
                    .ignoreExceptions()
                    .until(() -> s3.get("/healthcheck").status() == 200);
        }
    }

    @AfterAll
    static void stopSwift() {
        if (s3Proxy != null) {
            s3Proxy.destroyForcibly();
        }
        try (var _ = turn) {
            Programs.run(Map.of(), dir, PEER, "down", dir.toString());
        }
        if (swift != null) {
            swift.close();
        }
        // A server that is being killed may still write.
        await().ignoreExceptions().untilAsserted(() -> Data.deleteTree(dir));
    }

    private static Scene sceneWith(String driver, Map<String, String> config, Map<String, String> secrets)
            throws Exception {
        var scene = new Scene();
        scene.cluster.edit("offsite-sync.conf", "block_size = " + Scene.BLOCK, "");
        return scene.useDriver(driver, config, secrets).startGateway();
    }

    private static Scene s3Scene(String bucket, String secret) throws Exception {
        return sceneWith(
                "s3",
                Map.of("endpoint", "http://127.0.0.1:" + S3_PORT, "region", "far-1", "bucket", bucket),
                Map.of("access_key", "test:tester", "secret_key", secret));
    }

    private static void surviveIn(Scene scene, String container) throws Exception {
        swift.put(container, new byte[0]).expect(201);
        TotalLoss.survive(scene, TREE);
        TotalLoss.assertNothingReadable(swift, container);
        TotalLoss.assertNothingReadable(scene.cluster.root().resolve("gateway"));

        var sender = new GatewayWriter(ConfFile.read(scene.files.senderConf()), DevGateway.NAME, scene.cluster.clock());
        ChunkName chunk = scene.key().catalogue(0, 1);
        assertThat(sender.delete(chunk)).isTrue();
        assertThat(sender.read(chunk)).isNull();
    }

    @Test
    void everyByteAndHeaderComesBackThroughSwiftWhereNothingCanBeRead() throws Exception {
        try (var scene = sceneWith(
                "swift",
                Map.of("auth_url", "http://127.0.0.1:18080/auth/v1.0", "user", "test:tester", "container", "far"),
                Map.of("key", "testing"))) {
            surviveIn(scene, "far");
        }
    }

    @Test
    void everyByteAndHeaderComesBackThroughS3WhereNothingCanBeRead() throws Exception {
        try (var scene = s3Scene("bucket", "testing")) {
            assertThatThrownBy(scene::sync).hasMessageContaining("NoSuchBucket");
            surviveIn(scene, "bucket");
        }
    }

    @Test
    void aWrongS3SecretIsAnErrorAndNotAnEmptyCopy() throws Exception {
        try (var scene = s3Scene("bucket", "wrong-secret")) {
            assertThatThrownBy(scene::sync).hasMessageContaining("403 SignatureDoesNotMatch");
        }
    }
}
