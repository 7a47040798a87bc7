package org.needletail.it.offsite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.needletail.cli.DevCluster;
import org.needletail.cli.ServerProcess;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;

/** The copy restores what it claims to hold, whatever failed or was lost on either side. */
@Tag("full")
class WholenessTest {
    private Scene scene;
    private Client client;

    @BeforeEach
    void start() throws Exception {
        scene = Scene.started();
        client = scene.client;
        scene.copiedContainer("c");
    }

    @AfterEach
    void stop() throws IOException {
        scene.close();
    }

    /** Leaves enough for a HEAD, and too little for a GET. */
    private void loseFragments(Spot spot) throws IOException {
        for (int index = 0; index < 3; index++) {
            Data.deleteTree(spot.folderOn(spot.primary(index)));
        }
    }

    private void loseFragments(String path) throws IOException {
        loseFragments(scene.cluster.locate("ec42", path));
    }

    /** The loss of every file, or the reclaiming of a tombstone. */
    private void removeFiles(String path) throws IOException {
        Spot spot = scene.cluster.locate("ec42", path);
        for (Device device : spot.placement().primaries()) {
            Data.deleteTree(spot.folderOn(device));
        }
    }

    private void upload(String name, String segments, String text) {
        scene.put(segments + "1", text);
        scene.put(segments + "2", text);
        if (name.startsWith("dynamic")) {
            scene.put("c/" + name, "", "X-Object-Manifest", segments);
        } else {
            scene.putLargeObject("c/" + name, segments + "1", segments + "2");
        }
    }

    private void skipDays(int days) {
        scene.cluster.clock().skip(Duration.ofDays(days));
        client.login("test:tester", "testing");
    }

    @Test
    void aLargeObjectStaysAsItWasUntilAllOfItsNewVersionIsCopied() throws Exception {
        scene.container("s");
        List<String> names = List.of("dynamic-reused", "dynamic-renamed", "static-reused", "static-renamed");
        names.forEach(name -> upload(name, "s/" + name + "/", "old"));
        upload("static-midway", "c/midway/", "old");
        upload("static-sound", "s/sound/", "old");
        scene.put("c/nested/1", "old");

        scene.putLargeObject("s/outer/1", "c/nested/1");
        scene.put("c/dynamic-outer", "", "X-Object-Manifest", "s/outer/");
        scene.sync();

        for (String name : names) {
            String segments = "s/" + name + (name.endsWith("reused") ? "/" : "-new/");
            upload(name, segments, "new");
            loseFragments(segments + "2");
            if (name.endsWith("renamed")) {
                client.delete("s/" + name + "/1").expect(204);
            }
        }
        upload("dynamic-first", "s/first/", "new");
        scene.put("c/midway/1", "new");
        upload("static-sound", "s/sound/", "new");
        upload("dynamic-outer", "s/first/", "new");
        loseFragments("s/first/2");
        client.delete("c/nested/1").expect(204);
        assertThatThrownBy(scene::sync).hasMessageContaining("behind");
        assertThat(scene.status().path("unprotected").findValuesAsText("path"))
                .contains("/AUTH_test/c/dynamic-reused", "/AUTH_test/c/static-midway");

        scene.loseSite();
        scene.restoreAll();
        for (String name :
                List.of("dynamic-reused", "dynamic-renamed", "static-reused", "static-renamed", "static-midway")) {
            assertThat(client.get("c/" + name).text()).as(name).isEqualTo("oldold");
        }
        assertThat(client.head("c/dynamic-outer").header("X-Object-Manifest")).isEqualTo("s/outer/");
        assertThat(client.get("s/outer/1").text()).isEqualTo("old");
        assertThat(client.get("c/static-sound").text()).isEqualTo("newnew");
        client.head("c/dynamic-first").expect(404);
    }

    @Test
    void aRestoreFailsALargeObjectThatItCannotMakeWhole() throws Exception {
        scene.put("c/part/1", "text");
        scene.sync();
        Path block = scene.blocks().getFirst();
        scene.put("c/dynamic", "", "X-Object-Manifest", "c/part/");
        upload("static", "c/segment/", "old");
        scene.sync();
        scene.put("c/segment/1", "new");
        scene.syncAfterGrace();
        Files.delete(block);

        scene.loseSite();
        assertThat(scene.restore("")).isFalse();
        client.head("c/dynamic").expect(404);
        assertThat(scene.output)
                .anyMatch(line -> line.matches("FAILED /AUTH_test/c/static: .*segment/1 has other bytes.*"));
    }

    @Test
    void aRestoreRewritesWhatTheClusterCannotReadOrDoesNotList() throws Exception {
        List.of("c/plain", "c/posted", "c/sound").forEach(path -> scene.put(path, path));
        scene.put("c/protected", "c/protected", "Lifepoint", "[] deletable=no");
        scene.sync();
        client.post("c/posted", "X-Object-Meta-Colour", "red").expect(202);
        for (String path : List.of("c/plain", "c/posted", "c/protected")) {
            loseFragments(path);
            client.get(path).expect(503);
        }

        scene.restoreAll();
        assertThat(scene.output.getLast()).startsWith("Restored 3, already there 1");
        for (String path : List.of("c/plain", "c/posted", "c/protected")) {
            assertThat(client.get(path).text()).isEqualTo(path);
        }
        assertThat(client.head("c/posted").header("X-Object-Meta-Colour")).isEqualTo("red");
        client.delete("c/protected").expect(403);
        scene.sync();

        IntStream.rangeClosed(TestCluster.PROXY, DevCluster.NODES).forEach(scene.cluster::stop);
        for (Path database : scene.cluster.filesIn("containers")) {
            Files.delete(database);
        }
        scene.cluster.startAll();
        scene.restoreAll();
        assertThat(client.get("c").text()).isEqualTo("plain\nposted\nprotected\nsound\n");
    }

    @Test
    void aRestoreMakesEveryObjectReadableAfterHalfOfTheNodesWereEmptied() throws Exception {
        List<String> paths = IntStream.range(0, 8).mapToObj(i -> "c/" + i).toList();
        paths.forEach(path -> scene.put(path, path));
        scene.sync();
        scene.emptyNodes(2);
        assertThat(paths).anyMatch(path -> client.get(path).status() == 503);

        scene.restoreAll();
        assertThat(scene.output).anyMatch(line -> line.matches("The copy was last changed at 2.*Z"));
        paths.forEach(path -> assertThat(client.get(path).expect(200).text()).isEqualTo(path));
        assertThat(client.get("c").text().lines()).hasSameSizeAs(paths);
    }

    @Test
    void aRestoreFailsANewerVersionThatTheClusterCannotRead() throws Exception {
        scene.put("c/a", "old");
        scene.sync();
        scene.put("c/a", "newer");
        loseFragments("c/a");

        assertThat(scene.restore("")).isFalse();
        assertThat(scene.output).anyMatch(line -> line.startsWith("FAILED /AUTH_test/c/a: the cluster has a newer"));
    }

    @Test
    void lostBlocksManifestsAndCataloguesAreSentAgainOrReported() throws Exception {
        scene.put("c/gone", "text");
        scene.sync();
        Path ofGone = scene.blocks().getFirst();
        client.put("c/a", Data.random(3 * Scene.BLOCK)).expect(201);
        scene.put("c/deleted", "text");
        scene.sync();
        client.delete("c/deleted").expect(204);
        scene.put("c/b", "text");
        scene.sync();
        scene.put("c/last", "text");
        scene.sync();
        scene.cacheBlocks();

        List<Path> large = scene.blocks().stream()
                .filter(block -> block.toFile().length() > Scene.BLOCK)
                .toList();
        Files.delete(large.get(0));
        Data.flipBit(large.get(1), 1000);
        Files.delete(ofGone);
        removeFiles("c/gone");
        // All that is left of these is the newest catalogue.
        Set<Path> newest = Set.of(
                scene.fileOf(scene.key().catalogue(4, 0)),
                scene.fileOf(scene.key().catalogue(4, 1)));
        for (Path chunk : Data.filesBelow(scene.storage.resolve("manifest"))) {
            if (!newest.contains(chunk)) {
                Files.delete(chunk);
            }
        }
        assertThatThrownBy(scene::sync).hasMessageContaining("behind");
        JsonNode status = scene.status().at("/gateways/offsite");
        assertThat(status.path("sent_bytes").asLong()).isEqualTo(2 * Scene.BLOCK);
        assertThat(status.path("resent_chunks").asLong()).isEqualTo(2 + 3 + 2 * 4);
        assertThat(status.path("lost_chunks").asLong()).isEqualTo(2);
        assertThat(scene.status().at("/unprotected/0/path").asText()).isEqualTo("/AUTH_test/c/gone");

        client.delete("c/gone").expect(404);
        assertThat(scene.sync().path("lost_chunks").asLong(-1)).isZero();
        scene.loseSite();
        scene.restoreAll();
        assertThat(client.get("c").text()).isEqualTo("a\nb\nlast\n");
        assertThat(client.get("c/a").bytes()).isEqualTo(Data.random(3 * Scene.BLOCK));
    }

    @Test
    void aRunningDaemonReadsTheCopyBackOnceInEachPeriod() throws Exception {
        scene.cluster.edit("offsite-sync.conf", "interval = 5", "interval = 5\nverify_period = 4000");
        client.put("c/a", Data.random(20 * Scene.BLOCK)).expect(201);
        try (var daemon = new ServerProcess(List.of(scene.files.senderConf()), scene.cluster.clock())) {
            daemon.runOnce("offsite-sync");
            long read = 0;
            for (int quarter = 0; quarter < 4; quarter++) {
                scene.cluster.clock().skip(Duration.ofSeconds(1000));
                daemon.runOnce("offsite-sync");
                long share =
                        scene.status().at("/gateways/offsite/verified_bytes").asLong();
                assertThat(share).isLessThan(10L * Scene.BLOCK);
                read += share;
            }
            assertThat(read).isEqualTo(20L * Scene.BLOCK);
        }
    }

    @Test
    void aDeleteWhoseTombstoneIsGoneLeavesTheCopyAndALossDoesNot() throws Exception {
        scene.copiedContainer("d");
        List.of("c/restored", "c/rolled-back", "d/a").forEach(path -> scene.put(path, "text"));
        scene.sync();
        scene.loseSite();
        scene.restoreAll();
        List.of("c/deleted", "c/lost").forEach(path -> scene.put(path, "text"));
        scene.sync();

        // No row and no tombstone, while the daemon watches: as after going back to a snapshot of the disks.
        client.delete("c/rolled-back").expect(204);
        removeFiles("c/rolled-back");
        assertThat(scene.sync().path("only_in_copy").asLong()).isEqualTo(1);

        for (String path : List.of("c/restored", "c/deleted", "d/a")) {
            client.delete(path).expect(204);
            removeFiles(path);
        }
        client.delete("d").expect(204);
        removeFiles("c/lost");
        skipDays(8);
        scene.cluster.runOnce("container-updater");
        scene.cluster.runOnce("container-replicator");
        assertThat(scene.sync().path("objects").asLong()).isEqualTo(2);

        scene.emptyEveryDevice();
        skipDays(8);
        scene.copiedContainer("c");
        assertThat(scene.sync().path("objects").asLong()).isEqualTo(2);
        scene.restoreAll();
        assertThat(client.get("c").text()).isEqualTo("lost\nrolled-back\n");
        client.head("d").expect(404);
    }

    @Test
    void aSiteThatIsBackFromAnOldSnapshotErasesNothingNewerFromTheCopy() throws Exception {
        scene.put("c/old", "text");
        scene.sync();
        Path state = scene.cluster.root().resolve("offsite-sync");
        Path snapshot = scene.cluster.root().resolve("snapshot");
        Programs.run(Map.of(), state, "cp", "-a", state.toString(), snapshot.toString());
        scene.put("c/precious", "text");
        scene.sync();

        client.delete("c/precious").expect(204);
        removeFiles("c/precious");
        scene.loseIndex();
        Files.move(snapshot, state);
        skipDays(8);

        assertThat(scene.sync().path("only_in_copy").asLong()).isEqualTo(1);
        scene.restoreAll();
        client.get("c/precious").expect(200);
    }

    @Test
    void aLargeObjectStaysAsItWasWhileOnlyItsPartsAreOverwritten() throws Exception {
        upload("dynamic", "c/part/", "old");
        scene.put("c/old", "old");
        scene.put("c/new", "new");
        scene.putLargeObject("c/inner", "c/old");
        scene.putLargeObject("c/nesting", "c/inner");
        scene.put("c/target", "old");
        scene.put("c/link", "", "X-Symlink-Target", "c/target");
        scene.putLargeObject("c/linking", "c/link");
        scene.sync();

        scene.put("c/part/1", "new");
        scene.putLargeObject("c/inner", "c/new");
        scene.put("c/target", "new");
        assertThatThrownBy(scene::sync).hasMessageContaining("behind");
        assertThat(scene.status().path("unprotected").findValuesAsText("path"))
                .contains("/AUTH_test/c/dynamic", "/AUTH_test/c/nesting", "/AUTH_test/c/linking");

        scene.loseSite();
        scene.restoreAll();
        assertThat(List.of("c/dynamic", "c/nesting", "c/linking"))
                .map(path -> client.get(path).text())
                .containsExactly("oldold", "old", "old");
    }
}
