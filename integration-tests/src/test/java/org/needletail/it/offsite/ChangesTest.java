package org.needletail.it.offsite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;

/** What a restore gives of things that were replaced, revoked or deleted after they were first copied. */
@Tag("full")
class ChangesTest {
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

    private void putManifest(boolean dynamic, String segment) {
        if (dynamic) {
            scene.put("c/large", "", "X-Object-Manifest", segment);
        } else {
            scene.putLargeObject("c/large", segment);
        }
    }

    private Future<JsonNode> passThatSendsBlocks() {
        var pass = new FutureTask<>(scene::sync);
        Thread.startVirtualThread(pass);
        await().pollInterval(Duration.ofMillis(5))
                .ignoreExceptions()
                .until(() -> scene.blocks().size() > 10);
        return pass;
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aLargeObjectsOldVersionStaysUntilItsNewSegmentsAreCopied(boolean dynamic) throws Exception {
        scene.container("segments");
        scene.put("c/old", "old");
        putManifest(dynamic, "c/old");
        scene.sync();
        client.put("segments/new", Data.random(120 * Scene.BLOCK)).expect(201);
        putManifest(dynamic, "segments/new");
        client.delete("c/old").expect(204);

        Future<JsonNode> pass = passThatSendsBlocks();
        scene.stopGateway();
        assertThatThrownBy(pass::get).hasMessageContaining("behind");
        scene.startGateway();

        scene.loseSite();
        scene.restoreAll();
        assertThat(client.get("c/large").text()).isEqualTo("old");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aLargeObjectThatIsReplacedDuringAPassKeepsItsOldSegments(boolean dynamic) throws Exception {
        scene.container("segments");
        scene.put("segments/old", "old");
        scene.put("segments/new", "new");
        putManifest(dynamic, "segments/old");
        scene.sync();
        // The pass sends this segment after it has compared c, and before it follows deletes.
        client.put("segments/long", Data.random(300 * Scene.BLOCK)).expect(201);
        scene.putLargeObject("c/slow", "segments/long");

        Future<JsonNode> pass = passThatSendsBlocks();
        putManifest(dynamic, "segments/new");
        client.delete("segments/old").expect(204);
        // Only a dynamic object's segments are listed again, and a pass that holds back a delete says so.
        if (dynamic) {
            assertThatThrownBy(pass::get).hasMessageContaining("behind");
        } else {
            pass.get();
        }

        scene.loseSite();
        scene.restoreAll();
        assertThat(client.get("c/large").text()).isEqualTo("old");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aSegmentThatIsDeletedUnderAnUnchangedManifestLeavesTheCopy(boolean dynamic) throws Exception {
        scene.put("c/part", "text");
        putManifest(dynamic, "c/part");
        assertThat(scene.sync().path("objects").asLong()).isEqualTo(2);
        client.delete("c/part").expect(204);
        assertThat(scene.sync().path("objects").asLong()).isEqualTo(1);
    }

    private void fillStorageAndSync() throws IOException {
        IntStream.range(0, 130).forEach(number -> scene.put("c/new" + number, "text"));
        Data.deleteTree(scene.storage.resolve("block"));
        Files.createFile(scene.storage.resolve("block"));
        assertThatThrownBy(scene::sync).hasMessageContaining("driver that failed");
    }

    @ParameterizedTest
    @ValueSource(strings = {"c/before", "c/past"})
    void aDeleteIsFollowedThoughTheStorageTakesNoMoreBlocks(String path) throws Exception {
        scene.put(path, "text");
        scene.sync();
        client.delete(path).expect(204);
        fillStorageAndSync();
        assertThat(scene.status().at("/gateways/offsite/objects").asLong(-1)).isZero();
    }

    @Test
    void aReplacedLinkKeepsItsOldTargetsSegmentsWhileTheStorageIsFull() throws Exception {
        scene.put("c/a", "old");
        scene.putLargeObject("c/large", "c/a");
        scene.put("c/link", "", "X-Symlink-Target", "c/large");
        scene.sync();
        scene.put("c/link", "", "X-Symlink-Target", "c/new0");
        client.delete("c/a").expect(204);
        fillStorageAndSync();
        assertThat(scene.status().at("/gateways/offsite/objects").asLong()).isEqualTo(3);
    }

    @Test
    void aDeletedManifestThatIsKeptUnderAPrefixKeepsItsOwnSegments() throws Exception {
        scene.put("c/a", "old");
        scene.putLargeObject("c/inner", "c/a");
        scene.put("c/outer", "", "X-Object-Manifest", "c/inner");
        scene.sync();
        scene.put("c/outer", "", "X-Object-Manifest", "c/new");
        client.delete("c/inner").expect(204);
        client.delete("c/a").expect(204);
        fillStorageAndSync();
        assertThat(scene.status().at("/gateways/offsite/objects").asLong()).isEqualTo(3);
    }

    @Test
    void aChangedLinkThatIsNoLongerCopiedDoesNotKeepItsTarget() throws Exception {
        scene.copiedContainer("other");
        scene.put("c/target", "text");
        scene.put("other/link", "", "X-Symlink-Target", "c/target");
        assertThat(scene.sync().path("objects").asLong()).isEqualTo(2);
        client.post("other", "X-Remove-Container-Replica-Gateway", "x").expect(204);
        scene.put("other/link", "", "X-Symlink-Target", "c/another");
        client.delete("c/target").expect(204);
        assertThat(scene.sync().path("objects").asLong()).isEqualTo(1);
    }

    @Test
    void aLostCopyIsNoLongerClaimedWhileItIsSentAgain() throws Exception {
        client.put("c/a", Data.random(300 * Scene.BLOCK)).expect(201);
        scene.sync();
        Data.deleteTree(scene.storage);
        Files.createDirectory(scene.storage);

        Future<JsonNode> pass = passThatSendsBlocks();
        JsonNode meanwhile = scene.status().at("/gateways/offsite");
        assertThat(pass.get().path("synced_until").isNumber()).isTrue();
        assertThat(meanwhile.path("synced_until").isNull()).isTrue();
        assertThat(meanwhile.path("error").asText()).contains("has lost the copy");
    }

    @Test
    void anAclThatARemadeContainerHadAndLostIsNotRestored() throws Exception {
        client.post("c", "X-Container-Meta-Old", "kept").expect(204);
        scene.sync();
        scene.emptyEveryDevice();
        scene.copiedContainer("c");
        client.post("c", "X-Container-Read", ".r:*", "X-Container-Meta-New", "kept")
                .expect(204);
        scene.sync();
        client.post("c", "X-Remove-Container-Read", "x").expect(204);
        scene.sync();
        scene.emptyEveryDevice();
        scene.copiedContainer("c");
        scene.sync();

        scene.restoreAll();
        assertThat(client.head("c").headers().asMap())
                .containsKeys("X-Container-Meta-Old", "X-Container-Meta-New")
                .doesNotContainKey("X-Container-Read");
    }

    @Test
    void aDeletedAccountsSettingsAndContainersDoNotComeBack() throws Exception {
        client.post("", "X-Account-Meta-Temp-Url-Key", "secret").expect(204);
        scene.put("c/a", "text");
        scene.sync();
        client.login("admin:admin", "admin").delete("/v1/AUTH_test").expect(204);
        scene.cluster.runOnce("account-reaper");
        scene.sync();

        scene.loseSite();
        scene.restoreAll();
        client.login("test:tester", "testing").head("c").expect(404);
        assertThat(client.head("").header("X-Account-Meta-Temp-Url-Key")).isNull();
    }

    @Test
    void aLinkIsUnprotectedOnceItsTargetIsNoLongerCopied() throws Exception {
        scene.copiedContainer("other");
        scene.put("other/target", "text");
        scene.put("c/link", "", "X-Symlink-Target", "other/target");
        scene.sync();
        assertThat(scene.status().path("unprotected")).isEmpty();
        client.post("other", "X-Remove-Container-Replica-Gateway", "x").expect(204);
        scene.sync();
        assertThat(scene.status().at("/unprotected/0/path").asText()).isEqualTo("/AUTH_test/c/link");
    }
}
