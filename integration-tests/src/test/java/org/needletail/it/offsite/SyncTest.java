package org.needletail.it.offsite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.FutureTask;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.needletail.cli.DevCluster;
import org.needletail.common.conf.ConfFile;
import org.needletail.gateway.catalogue.CatalogueWriter;
import org.needletail.gateway.catalogue.Index;
import org.needletail.gateway.catalogue.IndexDatabase;
import org.needletail.gateway.client.GatewayWriter;
import org.needletail.gateway.messages.Change;
import org.needletail.gateway.messages.Settings;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.transport.Exchange;

@Tag("full")
class SyncTest {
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

    private Map<String, String> unprotected() throws IOException {
        return scene.status()
                .path("unprotected")
                .valueStream()
                .collect(Collectors.toMap(
                        row -> row.path("path").asText(),
                        row -> row.path("reason").asText()));
    }

    @Test
    void onlyTheOwnerSetsAndSeesTheGatewayAndRemovingItEndsTheCopying() throws Exception {
        client.post("", "X-Account-Access-Control", "{\"read-write\":[\"test:tester3\"]}")
                .expect(204);
        try (var guest = new Client(scene.cluster.port()).login("test:tester3", "testing3")) {
            assertThat(guest.head("c").expect(204).header(Scene.SETTING)).isNull();
            guest.post("c", Scene.SETTING, "").expect(403);
            guest.post("c", "X-Remove-Container-Replica-Gateway", "x").expect(403);
        }
        client.post("c", Scene.SETTING, "../no").expect(400);
        assertThat(client.head("c").header(Scene.SETTING)).isEqualTo("offsite");
        scene.put("c/a", "copied");
        scene.sync();
        client.post("c", "X-Remove-Container-Replica-Gateway", "x").expect(204);
        assertThat(client.head("c").header(Scene.SETTING)).isNull();
        scene.put("c/b", "not copied");
        assertThat(scene.syncAfterGrace().path("objects").asLong()).isEqualTo(1);
    }

    @Test
    void onlyChangesAreSentAndAPostSendsNoBlock() throws Exception {
        client.put("c/a", Data.random(3 * Scene.BLOCK)).expect(201);
        assertThat(scene.sync().path("sent_bytes").asLong()).isEqualTo(3 * Scene.BLOCK);
        List<Path> chunks = Data.filesBelow(scene.storage);
        scene.sync();
        scene.loseIndex();
        scene.sync();
        assertThat(Data.filesBelow(scene.storage)).isEqualTo(chunks);

        client.post("c/a", "X-Object-Meta-Colour", "red").expect(202);
        client.post("c", "X-Container-Meta-Shape", "round").expect(204);
        assertThat(scene.sync().toString()).contains("\"copied_objects\":1,\"sent_bytes\":0");
        scene.syncAfterGrace();
        scene.loseSite();
        scene.restoreAll();
        assertThat(client.get("c/a").bytes()).isEqualTo(Data.random(3 * Scene.BLOCK));
        assertThat(client.head("c/a").header("X-Object-Meta-Colour")).isEqualTo("red");
        assertThat(client.head("c").header("X-Container-Meta-Shape")).isEqualTo("round");

        client.post("c/a", "X-Object-Meta-Colour", "blue").expect(202);
        assertThat(scene.sync().toString()).contains("\"copied_objects\":1,\"sent_bytes\":0");
    }

    @Test
    void chunksOfDeletedAndReplacedObjectsGoAfterTheGracePeriodAndNotBefore() throws Exception {
        scene.container("gone", Scene.SETTING, "offsite", "X-Storage-Policy", "rep3");
        scene.container("segments");
        for (String path : List.of("c/kept", "c/replaced", "c/deleted", "gone/a", "segments/1")) {
            scene.put(path, "old");
        }
        scene.putLargeObject("c/large", "segments/1");
        scene.sync();
        scene.put("c/replaced", "new");
        for (String path : List.of("c/deleted", "gone/a", "gone", "c/large", "segments/1")) {
            client.delete(path).expect(204);
        }
        assertThat(scene.sync().path("objects").asLong()).isEqualTo(2);
        assertThat(scene.blocks()).hasSize(7);
        scene.loseIndex();
        scene.syncAfterGrace();
        assertThat(scene.blocks()).hasSize(2);

        scene.loseSite();
        scene.restoreAll();
        assertThat(client.get("c").text()).isEqualTo("kept\nreplaced\n");
        assertThat(client.get("c/replaced").text()).isEqualTo("new");
        client.head("gone").expect(404);
    }

    @Test
    void anEmptyOrHalfRestoredClusterNeverErasesTheCopy() throws Exception {
        client.post("c", "X-Container-Read", ".r:*").expect(204);
        client.post("", "X-Account-Meta-Owner", "me").expect(204);
        scene.copiedContainer("d");
        scene.copiedContainer("e");
        List.of("c/a", "d/a", "e/a").forEach(path -> scene.put(path, path));
        scene.sync();
        Map<String, String> before = scene.snapshot("c", "d", "e");

        scene.emptyEveryDevice();
        scene.sync();
        assertThat(scene.syncAfterGrace().path("only_in_copy").asLong()).isEqualTo(3);
        scene.loseIndex();
        scene.copiedContainer("c");
        scene.copiedContainer("e");
        client.delete("e").expect(204);
        scene.sync();
        assertThat(scene.restore("AUTH_test/d")).isTrue();
        scene.sync();
        assertThat(scene.syncAfterGrace().path("only_in_copy").asLong()).isEqualTo(2);

        scene.loseSite();
        scene.restoreAll();
        assertThat(scene.snapshot("c", "d", "e")).containsExactlyEntriesOf(before);
    }

    @Test
    void whatCannotBeCoveredIsReportedAndWhatIsNotNeededIsNotCopied() throws Exception {
        scene.container("plain");
        scene.container("versioned", "X-Versions-Enabled", "true");
        scene.container("lost", Scene.SETTING, "nowhere");
        List.of("plain/target", "plain/segment", "versioned/segment").forEach(path -> scene.put(path, "text"));
        scene.put("c/link", "", "X-Symlink-Target", "plain/target");
        scene.put("c/dynamic", "", "X-Object-Manifest", "absent/prefix");
        scene.putLargeObject("c/broken", "plain/segment");
        scene.putLargeObject("c/sound", "versioned/segment");
        client.delete("plain/segment").expect(204);

        assertThat(scene.sync().path("objects").asLong()).isEqualTo(6);
        assertThat(unprotected())
                .containsOnlyKeys(
                        "/AUTH_test/lost", "/AUTH_test/c/link", "/AUTH_test/c/dynamic", "/AUTH_test/c/broken");
        assertThat(unprotected().get("/AUTH_test/c/broken")).contains("/AUTH_test/plain/segment");

        scene.loseSite();
        assertThat(scene.restore("AUTH_test/c")).isFalse();
        assertThat(scene.output)
                .filteredOn(line -> line.startsWith("FAILED"))
                .singleElement()
                .asString()
                .contains("c/broken", "plain/segment");
        assertThat(client.get("c/sound").text()).isEqualTo("text");
    }

    @Test
    void theLagGrowsWhileTheGatewayOrTheClusterIsAwayAndNothingIsTakenForDeleted() throws Exception {
        scene.put("c/a", "text");
        long syncedUntil = scene.sync().path("synced_until").asLong();
        scene.stopGateway();
        assertThatThrownBy(scene::syncAfterGrace).hasMessageContaining("cannot be reached");
        assertThat(scene.status().at("/gateways/offsite/lag_seconds").asLong()).isGreaterThanOrEqualTo(7200);
        scene.startGateway();
        IntStream.rangeClosed(1, DevCluster.NODES).forEach(scene.cluster::stop);
        assertThatThrownBy(scene::syncAfterGrace).hasMessageContaining("behind");
        assertThat(scene.status().at("/gateways/offsite/synced_until").asLong()).isEqualTo(syncedUntil);
        scene.cluster.startAll();
        JsonNode status = scene.syncAfterGrace();
        assertThat(status.path("synced_until").asLong()).isGreaterThan(syncedUntil + 7200);
        assertThat(status.path("objects").asLong()).isEqualTo(1);
    }

    @Test
    void aLargeObjectGoesOnFromTheBlockWhereItStoppedAndAnAbandonedOneIsClearedAway() throws Exception {
        for (String name : List.of("c/resumed", "c/abandoned")) {
            client.put(name, Data.random(120 * Scene.BLOCK)).expect(201);
            int before = scene.blocks().size();
            var pass = new FutureTask<>(scene::sync);
            Thread.startVirtualThread(pass);
            await().pollInterval(Duration.ofMillis(5))
                    .ignoreExceptions()
                    .until(() -> scene.blocks().size() > before + 10);
            scene.stopGateway();
            assertThatThrownBy(pass::get).hasMessageContaining("behind");
            scene.startGateway();
            if (name.equals("c/resumed")) {
                assertThat(scene.sync().path("sent_bytes").asLong()).isBetween(1L, 115L * Scene.BLOCK);
            }
        }
        client.delete("c/abandoned").expect(204);
        scene.cluster.clock().skip(Duration.ofHours(26));
        scene.sync();
        assertThat(scene.blocks()).hasSize(120);
        scene.loseSite();
        scene.restoreAll();
        assertThat(client.login("test:tester", "testing").get("c/resumed").bytes())
                .isEqualTo(Data.random(120 * Scene.BLOCK));
    }

    @Test
    void aGatewayThatHasLostItsStorageIsFilledAgainWhateverItsCacheHolds() throws Exception {
        scene.put("c/a", "text");
        scene.sync();
        scene.restoreAll();
        Data.deleteTree(scene.storage);
        assertThatThrownBy(scene::sync).hasMessageContaining("mount");
        Files.createDirectory(scene.storage);
        assertThat(scene.sync().path("copied_objects").asLong()).isEqualTo(1);
        scene.loseSite();
        scene.restoreAll();
        assertThat(client.get("c/a").text()).isEqualTo("text");
    }

    @Test
    void twoWritersNeverOverwriteEachOthersCatalogues() throws Exception {
        var sender = new GatewayWriter(ConfFile.read(scene.files.senderConf()), "offsite", scene.cluster.clock());
        try (var sql = new IndexDatabase(scene.cluster.root().resolve("second.db"))) {
            var second = new CatalogueWriter(sender, new Index(sql), scene.cluster.clock());
            second.catchUp(() -> {});
            scene.put("c/a", "text");
            scene.sync();
            second.add(Change.newBuilder()
                    .setSettings(
                            Settings.newBuilder().setPath("/AUTH_test/other").setSeenAt("1")));
            assertThatThrownBy(second::flush).hasMessageContaining("another offsite-sync");
            second.catchUp(() -> {});
            second.flush();
        }
        scene.put("c/b", "text");
        scene.sync();
        scene.loseSite();
        scene.restoreAll();
        assertThat(client.get("c").text()).isEqualTo("a\nb\n");
        client.head("other").expect(204);
    }

    @Test
    void anUploadThatAPostOvertookIsCopied() throws Exception {
        scene.put("c/a", "old");
        try (Exchange upload = client.start("PUT", "c/a", "Content-Length", "3", "Expect", "100-continue")) {
            assertThat(upload.awaitAnswer().status()).isEqualTo(100);
            client.post("c/a", "X-Object-Meta-Colour", "red").expect(202);
            scene.sync();
            upload.endBody(Unpooled.wrappedBuffer(Data.bytes("new")));
            assertThat(upload.awaitAnswer().status()).isEqualTo(201);
        }
        assertThat(client.get("c/a").text()).isEqualTo("new");

        scene.sync();
        scene.syncAfterGrace();
        scene.loseSite();
        scene.restoreAll();
        assertThat(client.get("c/a").text()).isEqualTo("new");
    }

    @Test
    void aListedVersionThatNoNodeHasIsReportedThoughAnOlderOneIsCopied() throws Exception {
        scene.put("c/a", "old");
        scene.sync();
        Map<Path, Path> aside = new HashMap<>();
        for (Path file : scene.cluster.filesIn("objects-1")) {
            aside.put(file, Files.createLink(scene.cluster.root().resolve("aside-" + aside.size()), file));
        }
        scene.put("c/a", "new");
        await().until(() -> aside.keySet().stream()
                .filter(file -> file.toString().endsWith(".data"))
                .noneMatch(Files::exists));
        for (Path file : scene.cluster.filesIn("objects-1")) {
            Files.delete(file);
        }
        for (var file : aside.entrySet()) {
            Files.move(file.getValue(), file.getKey());
        }
        assertThat(client.get("c/a").text()).isEqualTo("old");

        scene.sync();

        assertThat(unprotected()).containsEntry("/AUTH_test/c/a", "no node has the version that is listed");
    }

    @Test
    void anAclThatIsRevokedAfterTheCopyingHasEndedDoesNotComeBack() throws Exception {
        client.post("c", "X-Container-Read", ".r:*").expect(204);
        scene.put("c/a", "text");
        scene.sync();
        client.post("c", "X-Remove-Container-Replica-Gateway", "x", "X-Remove-Container-Read", "x")
                .expect(204);
        scene.sync();

        scene.loseSite();
        scene.restoreAll();
        assertThat(client.get("c/a").text()).isEqualTo("text");
        assertThat(client.head("c").headers().asMap()).doesNotContainKeys("X-Container-Read", Scene.SETTING);
    }

    @Test
    void onlyTheDaemonsUserCanReadTheIndex() throws Exception {
        scene.sync();
        Path index = scene.cluster
                .root()
                .resolve("offsite-sync/offsite-" + scene.key().fingerprint() + ".db");
        assertThat(Files.getPosixFilePermissions(index)).isEqualTo(PosixFilePermissions.fromString("rw-------"));
    }

    @Test
    void aTwinThatCanNeitherBeReadNorWrittenDoesNotEndTheCopying() throws Exception {
        scene.sync();
        scene.makeUnusable(scene.fileOf(scene.key().catalogue(0, 0)));
        scene.put("c/a", "text");
        assertThat(scene.sync().path("objects").asLong()).isEqualTo(1);
    }

    @Test
    void aChunkThatCannotBeDeletedIsReportedAndTheOthersStillGo() throws Exception {
        scene.put("c/stuck", "text");
        scene.sync();
        Path stuck = scene.blocks().getFirst();
        scene.makeUnusable(stuck);
        client.delete("c/stuck").expect(204);
        IntStream.range(0, 20).forEach(i -> scene.put("c/" + i, "text"));
        scene.sync();
        IntStream.range(0, 20).forEach(i -> client.delete("c/" + i).expect(204));
        scene.sync();

        assertThatThrownBy(scene::syncAfterGrace)
                .hasMessageContaining(stuck.getFileName().toString());
        assertThat(scene.blocks()).isEmpty();
        Data.deleteTree(stuck);
        scene.sync();
    }
}
