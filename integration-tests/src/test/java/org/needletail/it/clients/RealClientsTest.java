package org.needletail.it.clients;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.testkit.Data.MIB;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.TestCluster;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;

/** The programs through which people reach Swift, unchanged. */
@Tag("swift")
class RealClientsTest {
    private static final List<String> ODD_NAMES =
            List.of("plain.txt", "é 😀/100% + more", "a?b#c&d=e", "deep/er/<tag>\"q\"", "empty");

    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.started();

    @TempDir
    Path dir;

    private final Client client = CLUSTER.client();
    private final String container = "c" + UUID.randomUUID();
    private Path tree;

    @BeforeEach
    void makeTree() throws IOException {
        tree = dir.resolve("tree");
        for (String name : ODD_NAMES) {
            Files.createDirectories(tree.resolve(name).getParent());
            Files.write(tree.resolve(name), Data.random(name.equals("empty") ? 0 : 100 * name.length()));
        }
        Files.write(tree.resolve("big"), Data.random(5 * MIB + 3));
    }

    private String run(String... command) {
        Map<String, String> environment = new HashMap<>(Programs.swiftLogin(CLUSTER.port()));
        environment.putAll(Map.of(
                "RCLONE_CONFIG", dir.resolve("rclone.conf").toString(),
                "RCLONE_CONFIG_NT_TYPE", "swift",
                "RCLONE_CONFIG_NT_ENV_AUTH", "true",
                "RCLONE_CONFIG_NT_CHUNK_SIZE", "2M",
                "RCLONE_RETRIES", "1",
                "RESTIC_REPOSITORY", "swift:" + container + ":/backups",
                "RESTIC_PASSWORD", "secret",
                "RESTIC_CACHE_DIR", dir.resolve("cache").toString()));
        return Programs.run(environment, tree, command);
    }

    private void assertSameAsTree(Path copy) {
        run("diff", "-r", tree.toString(), copy.toString());
    }

    @ParameterizedTest
    @ValueSource(strings = {"--use-slo", "--changed"})
    void swiftUploadsInSegmentsDownloadsCopiesSharesAndDeletes(String flag) throws IOException {
        run("swift", "upload", flag, "--segment-size", "2M", container, ".");
        assertThat(client.get(container + "_segments?format=json").json()).hasSize(3);

        run("swift", "download", "-D", "../copy", container);
        assertSameAsTree(dir.resolve("copy"));

        run("swift", "copy", "--destination", "/" + container + "/copied", container, "big");
        run("swift", "post", "-m", "Temp-URL-Key:sesame");
        String url = run("swift", "tempurl", "GET", "600", client.account() + "/" + container + "/copied", "sesame")
                .strip();
        try (var nobody = new Client(CLUSTER.port())) {
            assertThat(nobody.get(url).expect(200).bytes()).isEqualTo(Files.readAllBytes(tree.resolve("big")));
        }

        run("swift", "delete", container);
        client.head(container).expect(404);
        client.get(container + "_segments").expect(204);
    }

    @Test
    void rcloneSyncsChecksMovesAndPurges() throws IOException {
        String remote = "nt:" + container;
        run("rclone", "sync", ".", remote);
        assertThat(client.get(container + "_segments?format=json").json()).hasSize(3);
        Files.delete(tree.resolve("plain.txt"));
        run("rclone", "sync", ".", remote);
        run("rclone", "check", "--download", ".", remote);

        for (String name : List.of("a?b#c&d=e", "big")) {
            assertThat(run("rclone", "-v", "moveto", remote + "/" + name, remote + "/moved " + name))
                    .contains("server-side");
            Files.move(tree.resolve(name), tree.resolve("moved " + name));
        }
        run("rclone", "check", ".", remote);
        run("rclone", "copy", remote, "../copy");
        assertSameAsTree(dir.resolve("copy"));

        run("rclone", "purge", remote);
        client.head(container).expect(404);
    }

    @Test
    void resticBacksUpChecksRestoresAndPrunes() throws IOException {
        run("restic", "init");
        run("restic", "backup", ".");
        Files.write(tree.resolve("big"), Data.random(MIB));
        run("restic", "backup", ".");
        long before = Long.parseLong(client.head(container).header("X-Container-Bytes-Used"));

        run("restic", "forget", "--keep-last", "1", "--prune");
        assertThat(run("restic", "check", "--read-data")).contains("no errors were found");
        run("restic", "restore", "latest", "--target", "../copy");

        assertSameAsTree(dir.resolve("copy"));
        assertThat(Long.parseLong(client.head(container).header("X-Container-Bytes-Used")))
                .isLessThan(before - 4L * MIB);
    }
}
