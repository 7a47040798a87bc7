package org.needletail.it.listing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.needletail.common.Json;
import org.needletail.node.Service;
import org.needletail.node.disk.Folders;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** What happens to the files under a running server. */
class DatabaseFilesTest extends NodesTest {
    @Test
    void aDatabaseAndPendingFileThatSwiftWroteAreRead() throws Exception {
        Files.createDirectories(container.file().getParent());
        for (String suffix : List.of("", ".pending")) {
            try (InputStream fixture = getClass().getResourceAsStream("/swift/container.db" + suffix)) {
                Files.copy(fixture, Path.of(container.file() + suffix));
            }
        }
        assertThat(container.names()).containsExactly("merged", "pending ☃");
        assertThat(container.listing("").get(1).path("bytes").asInt()).isEqualTo(50);
        assertThat(container.header("X-Container-Meta-Café")).isEqualTo("crème");
        // What Swift arrives at when it merges the same file.
        assertThat(container.sql("SELECT hash FROM container_info")).isEqualTo("07d2822ad1120ca9d0a40699f3ffaa55");
    }

    @Test
    void noRowIsLostAmongWritersReadersAndASecondProcess() throws Exception {
        container.create();
        try (Service second = nodes.newService(container.service());
                ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            List<Callable<Boolean>> writers = IntStream.range(0, 16)
                    .<Callable<Boolean>>mapToObj(writer -> () -> {
                        for (int i = 0; i < 100; i++) {
                            container.putObject(writer + "/" + i, 2);
                            if (i % 50 == writer) {
                                Request get = Request.of(
                                                "GET",
                                                "/d/" + container.target().partition() + "/a/c")
                                        .withQuery(Query.parse("prefix=" + writer + "/"));
                                assertThat(Json.read(Replica.text(
                                                        second.handler().respond(get)))
                                                .orElseThrow())
                                        .hasSize(i + 1);
                            }
                        }
                        return true;
                    })
                    .toList();
            for (Future<Boolean> writer : threads.invokeAll(writers)) {
                writer.get();
            }
        }
        assertThat(container.header("X-Container-Object-Count")).isEqualTo("1600");
    }

    @Test
    void aNewDatabaseIsSoundAndHoldsNothingOfTheOneMadeBefore() throws Exception {
        container.create("X-Container-Sysmeta-Key: " + "secret".repeat(1000));
        assertThat(container.sql("PRAGMA integrity_check")).isEqualTo("ok");
        container.wipe();
        container.create();

        assertThat(container.sql("PRAGMA integrity_check")).isEqualTo("ok");
        assertThat(container.file()).content(ISO_8859_1).doesNotContain("secret");
    }

    @Test
    void thePendingFileStaysSmallThoughNobodyReads() throws Exception {
        container.create();
        for (int i = 0; i < 200; i++) {
            container.putObject(i + "x".repeat(1000), 2);
        }
        assertThat(Files.size(container.pendingFile())).isLessThan(128 << 10);
        assertThat(container.names()).hasSize(200);
    }

    @Test
    void anEntryCutShortByACrashCostsNoOtherRow() throws Exception {
        container.create().putObject("before", 2);
        String entry = Files.readString(container.pendingFile());
        Files.writeString(container.pendingFile(), entry + "\0\0\0" + entry.substring(0, 30));
        container.putObject("after", 2);

        assertThat(container.names()).containsExactly("after", "before");
    }

    @Test
    void aReplacedOrWipedFileIsNoticedAtOnce() throws Exception {
        Replica other = nodes.replicas("/a/c").get(1).create();
        other.putObjects("theirs", 1);
        container.create().putObjects("ours", 1);
        assertThat(container.names()).containsExactly("ours0");

        Files.move(other.file(), container.file(), StandardCopyOption.REPLACE_EXISTING);
        container.putObject("new", 3);
        assertThat(container.names()).containsExactly("new", "theirs0");

        container.wipe();
        assertThat(container.offerObject("lost", 4).status()).isEqualTo(404);
        assertThat(container.head().status()).isEqualTo(404);
        assertThat(container.create().names()).isEmpty();
    }

    @Test
    void aCorruptDatabaseIsQuarantinedAndTakesNoRow() throws Exception {
        for (String content : List.of("not a database".repeat(100), "")) {
            container.create().putObject("o", 2);
            Files.writeString(container.file(), content);

            assertThat(container.offerObject("p", 3).status()).isEqualTo(500);
            assertThat(container.head().status()).isEqualTo(404);
        }
        assertThat(Folders.list(container.quarantine().getParent())).hasSize(2).contains(container.hash());
    }

    @Test
    void aShardedContainerIsRefusedByNameAndLeftAlone() throws Exception {
        List<Replica> replicas = createEverywhere("/a/c");
        Path epochFile = container.file().resolveSibling(container.hash() + "_1700000000.00000.db");
        Files.move(container.file(), epochFile);
        replicas.get(1).sql("INSERT INTO shard_range (name) VALUES ('.shards_a/c-0')");
        replicas.get(2).replicate("merge_shard_ranges", List.of(Map.of("name", ".shards_a/c-0", "deleted", 0)), "id");
        nodes.runOnce("container-replicator");
        nodes.runOnce("container-auditor");

        for (Replica replica : replicas) {
            for (Response response : List.of(
                    replica.get(""), replica.send("PUT", 2), replica.offerObject("o", 2), replica.send("DELETE", 3))) {
                assertThat(response.status()).isEqualTo(501);
                assertThat(Replica.text(response)).contains("sharded container");
            }
            assertThat(replica.quarantine()).doesNotExist();
        }
        assertThat(epochFile).exists();
    }

    @Test
    void aFullMissingOrFailingDiskIs507() throws Exception {
        container.create();
        Files.createDirectory(container.pendingFile());
        assertThat(container.offerObject("o", 2).status()).isEqualTo(507);
        Files.move(nodes.device(container.node()), root.resolve("unmounted"));
        assertThat(container.head().status()).isEqualTo(507);

        startWith("fallocate_reserve = 100%");
        assertThat(container.send("PUT", 1).status()).isEqualTo(507);
        assertThat(container.head().status()).isEqualTo(404);
    }
}
