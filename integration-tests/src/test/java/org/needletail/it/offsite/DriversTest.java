package org.needletail.it.offsite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.TestCluster;
import org.needletail.node.disk.Folders;

@Tag("full")
class DriversTest {
    private static final Path TREE = Programs.PROJECT.resolve("transport/src/main/java");

    @Test
    void everyByteAndHeaderComesBackThroughDiskWhereNothingCanBeRead() throws Exception {
        try (var scene = Scene.started()) {
            TotalLoss.survive(scene, TREE);
            TotalLoss.assertNothingReadable(scene.storage, scene.cluster.root().resolve("gateway"));
        }
    }

    @Test
    void everyByteAndHeaderComesBackThroughTreeWhichHoldsThePlainFiles() throws Exception {
        try (var scene = new Scene()) {
            String key =
                    Files.readString(scene.cluster.etc().resolve("offsite.key")).strip();
            scene.useDriver("tree", Map.of("folder", "../offsite"), Map.of("key", key))
                    .startGateway();
            TotalLoss.survive(scene, TREE);
            for (Path file : TotalLoss.filesOf(TREE)) {
                assertThat(scene.storage
                                .resolve("files/AUTH_test/confidential-tree")
                                .resolve(TREE.relativize(file)))
                        .hasSameBinaryContentAs(file);
            }
            assertThat(scene.storage.resolve("files/AUTH_test/odd/posted"))
                    .hasContent(TotalLoss.TELLTALE.repeat(20_000));
            TotalLoss.assertNothingReadable(scene.cluster.root().resolve("gateway"));
        }
    }

    @Test
    void theExampleDriverKeepsACopy() throws Exception {
        try (var scene = new Scene()) {
            scene.useDriver(
                            Programs.PROJECT.resolve("conf/example-driver.py").toString(),
                            Map.of("folder", "../offsite"),
                            Map.of())
                    .startGateway();
            scene.copiedContainer("c");
            scene.put("c/a", "old");
            scene.sync();
            scene.put("c/a", "new");
            scene.sync();
            scene.syncAfterGrace();
            assertThat(Folders.list(scene.storage))
                    .filteredOn(name -> name.startsWith("block-"))
                    .hasSize(1);
            scene.loseSite();
            scene.restoreAll();
            assertThat(scene.client.get("c/a").text()).isEqualTo("new");
        }
    }

    @Test
    void theSwiftDriverStoresInAnotherNeedletailAndLogsInAgainWhenItsTokenExpires() throws Exception {
        try (var far = TestCluster.started();
                var scene = new Scene()) {
            String login = "http://127.0.0.1:" + far.port() + "/auth/v1.0";
            scene.useDriver(
                            "swift",
                            Map.of("auth_url", login, "user", "test:tester", "container", "far"),
                            Map.of("key", "testing"))
                    .startGateway();
            scene.copiedContainer("c");
            scene.put("c/a", "text");
            assertThatThrownBy(scene::sync).hasMessageContaining("no container 'far'");
            far.client().put("far", new byte[0]).expect(201);
            scene.sync();
            far.clock().skip(Duration.ofDays(2));
            scene.put("c/b", "more".repeat(100_000));
            scene.sync();
            scene.loseSite();
            scene.restoreAll();
            assertThat(scene.client.get("c/b").text()).isEqualTo("more".repeat(100_000));
        }
    }

    @Test
    void aChunkThatIsRefusedFailsItsObjectAloneAndAFullStorageIsStillSwept() throws Exception {
        try (var scene = new Scene()) {
            Path driver = Files.copy(
                    Programs.PROJECT.resolve("conf/example-driver.py"),
                    scene.cluster.etc().resolve("driver"),
                    StandardCopyOption.COPY_ATTRIBUTES);
            Files.writeString(driver, Files.readString(driver).replace("    draft = ", """
        if len(chunk) > 50_000 or Path("full").exists():
            raise OSError("no room")
    """ + "    draft = "));
            scene.useDriver(driver.toString(), Map.of("folder", "../offsite"), Map.of())
                    .startGateway();
            scene.copiedContainer("c");
            scene.put("c/a", "a".repeat(60_000));
            for (int i = 0; i < 10; i++) {
                scene.put("c/b" + i, "text");
            }
            assertThatThrownBy(scene::sync).hasMessageContaining("behind");
            assertThat(scene.status().at("/gateways/offsite/objects").asLong()).isEqualTo(10);
            assertThat(scene.status().path("unprotected").toString()).contains("/AUTH_test/c/a", "no room");

            scene.client.delete("c/a").expect(204);
            scene.client.delete("c/b0").expect(204);
            scene.sync();
            Files.createFile(scene.cluster.etc().resolve("full"));
            scene.client.post("c", "X-Container-Meta-Shape", "round").expect(204);
            assertThatThrownBy(scene::syncAfterGrace).hasMessageContaining("no room");
            assertThat(Folders.list(scene.storage))
                    .filteredOn(name -> name.startsWith("block-"))
                    .hasSize(9);
        }
    }
}
