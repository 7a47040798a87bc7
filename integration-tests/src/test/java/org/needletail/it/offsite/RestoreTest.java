package org.needletail.it.offsite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.needletail.cli.OffsiteWiring;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.ConfigException;
import org.needletail.gateway.catalogue.CatalogueWriter;
import org.needletail.gateway.catalogue.Index;
import org.needletail.gateway.catalogue.IndexDatabase;
import org.needletail.gateway.chunk.CopyKey;
import org.needletail.gateway.client.GatewayWriter;
import org.needletail.gateway.messages.Change;
import org.needletail.it.fixture.TestCluster;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;

@Tag("full")
class RestoreTest {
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

    /** Gives the file of one of the object's blocks. */
    private Path putAndSync(String path) throws Exception {
        List<Path> before = scene.blocks();
        client.put(path, Data.random(5 * Scene.BLOCK)).expect(201);
        scene.sync();
        return scene.blocks().stream()
                .filter(block -> !before.contains(block))
                .findFirst()
                .orElseThrow();
    }

    private List<String> failures() {
        return scene.output.stream().filter(line -> line.startsWith("FAILED")).toList();
    }

    @Test
    void badChunksAreNamedTheRestComesBackAndASecondRunFetchesOnlyWhatIsMissing() throws Exception {
        Path damaged = putAndSync("c/damaged");
        Path missing = putAndSync("c/missing");
        putAndSync("c/sound");
        Data.flipBit(damaged, 1000);
        Path aside = Files.move(missing, scene.storage.resolve("aside"));
        scene.loseSite();

        assertThat(scene.restore("")).isFalse();
        assertThat(failures())
                .containsExactlyInAnyOrder(
                        "FAILED /AUTH_test/c/damaged: chunk block/" + damaged.getFileName()
                                + " is damaged, or was sealed with another key",
                        "FAILED /AUTH_test/c/missing: chunk block/" + missing.getFileName() + " is missing");
        assertThat(client.get("c").text()).isEqualTo("sound\n");
        client.get("c/damaged").expect(404);

        Data.flipBit(damaged, 1000);
        Files.move(aside, missing);
        scene.restoreAll();
        assertThat(String.join("\n", scene.output))
                .contains("3 of 3 objects", "0.6 MiB fetched", "Restored 2, already there 1");
        assertThat(client.get("c/damaged").bytes()).isEqualTo(Data.random(5 * Scene.BLOCK));
    }

    @Test
    void aLostCatalogueIsNamedAndThoseAfterItAreStillFoundAndTheDaemonMendsWhatItCan() throws Exception {
        for (String path : List.of("c/0", "c/1", "c/2", "c/3")) {
            putAndSync(path);
        }
        Data.flipBit(scene.fileOf(scene.key().catalogue(0, 0)), 50);
        Files.delete(scene.fileOf(scene.key().catalogue(1, 0)));
        Files.delete(scene.fileOf(scene.key().catalogue(1, 1)));
        Files.delete(scene.fileOf(scene.key().catalogue(3, 0)));
        scene.loseSite();

        assertThat(scene.restore("")).isFalse();
        assertThat(failures()).hasSize(3);
        assertThat(failures().get(1)).contains(scene.key().catalogue(1, 0).id(), "lost");
        assertThat(client.get("c").text()).isEqualTo("0\n2\n3\n");
        scene.sync();
        assertThat(scene.restore("")).isFalse();
        assertThat(failures()).hasSize(1);
    }

    @Test
    void aNewerObjectDeleteOrSettingIsNeverReplaced() throws Exception {
        client.post("c", "X-Container-Meta-Kept", "old", "X-Container-Meta-Lost", "old")
                .expect(204);
        List.of("c/newer", "c/deleted", "c/absent").forEach(path -> scene.put(path, "old"));
        scene.put("c/expired", "old", "X-Delete-After", "600");
        scene.sync();
        scene.loseSite();
        scene.cluster.clock().skip(Duration.ofHours(1));
        scene.container("c", "X-Container-Meta-Kept", "new", "X-Storage-Policy", "rep3");
        scene.put("c/newer", "new");
        scene.put("c/deleted", "new");
        client.delete("c/deleted").expect(204);

        scene.restoreAll();
        assertThat(scene.output.getLast())
                .isEqualTo("Restored 1, already there 0, newer or deleted in the cluster 2, expired 1, failed 0");
        assertThat(client.get("c").text()).isEqualTo("absent\nnewer\n");
        assertThat(client.get("c/newer").text()).isEqualTo("new");
        assertThat(client.head("c").headers().asMap())
                .containsEntry("X-Container-Meta-Kept", "new")
                .containsEntry("X-Container-Meta-Lost", "old")
                .containsEntry(Scene.SETTING, "offsite");
    }

    @Test
    void oneContainerComesBackWithItsSegmentsAndVersionsAndNothingElse() throws Exception {
        scene.copiedContainer("c2");
        scene.copiedContainer("segments");
        client.post("c", "X-Versions-Enabled", "true").expect(204);
        List.of("c2/a", "segments/needed", "segments/other", "c/large").forEach(path -> scene.put(path, path));
        scene.putLargeObject("c/large", "segments/needed");
        scene.sync();
        Map<String, String> before = scene.snapshot("c");
        scene.loseSite();

        assertThatThrownBy(() -> scene.restore("AUTH_tes"))
                .isInstanceOf(ConfigException.class)
                .hasMessageContaining("nothing of AUTH_tes");
        assertThat(scene.restore("AUTH_test/c")).isTrue();
        assertThat(scene.snapshot("c")).containsExactlyEntriesOf(before);
        assertThat(client.get("segments").text()).isEqualTo("needed\n");
        client.head("c2").expect(404);
        assertThat(scene.restore("AUTH_test")).isTrue();
        client.head("c2/a").expect(200);
    }

    @Test
    void theAddressAndTheKeyAreEnoughAlsoForAClusterWithOtherSecretsAndPolicies() throws Exception {
        scene.put("c/a", "text");
        scene.sync();
        try (var other = TestCluster.create()
                .edit("swift.conf", "name = ec42", "name = renamed")
                .startAll()) {
            Path conf = Files.writeString(other.etc().resolve("restore.conf"), """
                    [DEFAULT]
                    swift_dir = .
                    [replica-gateway:any]
                    url = http://127.0.0.1:%d
                    key_file = key
                    """.formatted(scene.cluster.port() + 1));
            Files.writeString(other.etc().resolve("key"), CopyKey.generate());
            assertThatThrownBy(() -> OffsiteWiring.restore(conf, "any", "", other.clock(), _ -> {}))
                    .hasMessageContaining("the key is wrong");

            Files.write(
                    other.etc().resolve("key"),
                    Files.readAllBytes(scene.cluster.etc().resolve("offsite.key")));
            assertThat(OffsiteWiring.restore(conf, "any", "", other.clock(), scene.output::add))
                    .isTrue();
            assertThat(scene.output).anyMatch(line -> line.contains("default policy"));
            assertThat(other.client().get("c/a").text()).isEqualTo("text");
        }
    }

    @Test
    void aLongRunOfLostCataloguesIsNotTakenForTheEnd() throws Exception {
        var sender = new GatewayWriter(ConfFile.read(scene.files.senderConf()), "offsite", scene.cluster.clock());
        putAndSync("c/first");
        try (var sql = new IndexDatabase(scene.cluster.root().resolve("second.db"))) {
            var writer = new CatalogueWriter(sender, new Index(sql), scene.cluster.clock());
            writer.catchUp(() -> {});
            for (int number = 1; number < 24; number++) {
                writer.add(Change.newBuilder().setDeletedContainer("/AUTH_test/none"));
                writer.flush();
            }
        }
        putAndSync("c/last");
        for (int number = 1; number < 24; number++) {
            Files.delete(scene.fileOf(scene.key().catalogue(number, 0)));
            Files.delete(scene.fileOf(scene.key().catalogue(number, 1)));
        }
        scene.loseSite();

        assertThat(scene.restore("")).isFalse();
        assertThat(failures()).hasSize(23);
        assertThat(client.get("c").text()).isEqualTo("first\nlast\n");
    }

    @Test
    void whatIsRevokedAfterARestoreComesBackNeitherByTheNextNorInTheCopy() throws Exception {
        client.post("c", "X-Container-Read", ".r:*").expect(204);
        client.post("", "X-Account-Meta-Temp-Url-Key", "known").expect(204);
        scene.sync();
        scene.loseSite();
        scene.restoreAll();
        client.post("c", "X-Remove-Container-Read", "x").expect(204);
        client.post("", "X-Remove-Account-Meta-Temp-Url-Key", "x").expect(204);
        Map<String, String> revoked = scene.snapshot("c");

        scene.restoreAll();
        assertThat(scene.snapshot("c")).containsExactlyEntriesOf(revoked);

        scene.sync();
        scene.loseSite();
        scene.restoreAll();
        assertThat(scene.snapshot("c")).containsExactlyEntriesOf(revoked);
    }

    @Test
    void aSecondRestoreIntoAnotherClusterBringsWhatWasPostedSinceTheFirst() throws Exception {
        scene.put("c/a", "text");
        try (var other = TestCluster.started()) {
            Path conf = Files.writeString(
                    scene.cluster.etc().resolve("other.conf"),
                    Files.readString(scene.files.senderConf()).replace("swift_dir = .", "swift_dir = " + other.etc()));
            for (String colour : List.of("red", "blue")) {
                client.post("c/a", "X-Object-Meta-Colour", colour).expect(202);
                scene.sync();

                assertThat(OffsiteWiring.restore(conf, "offsite", "", other.clock(), _ -> {}))
                        .isTrue();
                assertThat(other.client().head("c/a").header("X-Object-Meta-Colour"))
                        .isEqualTo(colour);
            }
        }
    }

    @Test
    void aCatalogueThatTheStorageFailsToReadIsNotTakenForLostSoItsDeletesAreNotUndone() throws Exception {
        scene.put("c/deleted", "text");
        scene.sync();
        client.delete("c/deleted").expect(204);
        scene.sync();
        scene.loseSite();
        for (int twin = 0; twin < 2; twin++) {
            scene.makeUnusable(scene.fileOf(scene.key().catalogue(1, twin)));
        }

        assertThatThrownBy(() -> scene.restore(""))
                .hasMessageContainingAll(
                        "nothing is restored", scene.key().catalogue(1, 1).id());
        client.head("c").expect(404);
    }

    @Test
    void cataloguesOfAnEarlierStorageAreNotReadFromTheCache() throws Exception {
        for (String text : List.of("first", "second")) {
            scene.put("c/a", text);
            scene.sync();
        }
        scene.emptyEveryDevice();
        scene.restoreAll();
        Data.deleteTree(scene.storage);
        Files.createDirectory(scene.storage);
        scene.put("c/a", "third");
        scene.sync();

        scene.emptyEveryDevice();
        scene.restoreAll();
        assertThat(client.get("c/a").text()).isEqualTo("third");
    }

    @Test
    void aCacheWhoseFilesAreDamagedOrCutShortIsReadAround() throws Exception {
        putAndSync("c/a");
        scene.cacheBlocks();
        List<Path> cached = Data.filesBelow(scene.cluster.root().resolve("gateway/cache")).stream()
                .filter(file -> file.toFile().length() > Scene.BLOCK)
                .toList();
        Data.flipBit(cached.get(0), 1000);
        Files.write(cached.get(1), new byte[1000]);

        scene.emptyEveryDevice();
        scene.restoreAll();
        assertThat(client.get("c/a").bytes()).isEqualTo(Data.random(5 * Scene.BLOCK));
    }

    @Test
    void aMisspeltSettingIsNamedAndTheDaemonsOwnAreNot() throws Exception {
        scene.sync();
        scene.cluster.edit("offsite-sync.conf", "interval = 5", "interval = 5\nconcurency = 8");
        scene.restoreAll();
        assertThat(scene.output)
                .filteredOn(line -> line.contains("did you mean"))
                .singleElement()
                .asString()
                .endsWith("concurrency?");
    }

    @Test
    void nothingIsRestoredIntoADeletedAccount() throws Exception {
        putAndSync("c/o");
        scene.loseSite();
        try (Client reseller = new Client(scene.cluster.port()).login("admin:admin", "admin")) {
            reseller.put("/v1/AUTH_test", new byte[0]).expect(201);
            reseller.delete("/v1/AUTH_test").expect(204);
        }

        assertThat(scene.restore("")).isFalse();

        assertThat(scene.cluster.filesIn("containers"))
                .noneMatch(file -> file.toString().endsWith(scene.cluster.hashOf("/AUTH_test/c") + ".db"));
        assertThat(scene.cluster.locate("ec42", "c/o").holders()).isEmpty();
    }
}
