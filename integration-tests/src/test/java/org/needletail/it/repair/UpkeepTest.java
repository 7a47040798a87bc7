package org.needletail.it.repair;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.cli.DevCluster;
import org.needletail.cluster.wire.RepairHints;
import org.needletail.common.Timestamp;
import org.needletail.it.fixture.Spot;
import org.needletail.ring.Device;
import org.needletail.testkit.Data;

/** Hashes, reclaiming, and what does not belong on a disk. */
@Tag("slow")
class UpkeepTest extends RepairFixture {
    private static Path notUtf8In(Path folder) {
        return Path.of(URI.create(folder.toUri() + "junk%FF"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void aTombstoneGoesAfterTheReclaimAgeThoughNothingTouchesItsSuffix(String policyName) throws IOException {
        use(policyName);
        Spot spot = put("o", Data.random(10));
        client.delete(path("o")).expect(204);
        repair();
        cluster.restartAll();

        cluster.clock().skip(RECLAIM_AGE.minusMinutes(1));
        repair();
        assertExactlyOnPrimaries(spot);

        cluster.clock().skip(Duration.ofMinutes(2));
        repair();
        assertThat(contents(spot)).isEmpty();
        assertThat(spot.folderOn(spot.primary(0)).getParent()).doesNotExist();
    }

    @Test
    void oneDaemonsShortReclaimAgeIsNotTheOthers() throws IOException {
        for (int node = 1; node <= 4; node++) {
            cluster.edit("object-" + node + ".conf", "[object-replicator]", "[object-replicator]\nreclaim_age = 60");
        }
        cluster.restartAll();
        use("ec42");
        Spot spot = put("o", Data.random(10));
        client.delete(path("o")).expect(204);
        cluster.clock().skip(Duration.ofHours(1));
        repair();
        assertThat(spot.namesOn(spot.primary(0))).singleElement().asString().endsWith(".ts");
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void anIdlePassReadsNoObjectFolderButTheAuditorDoes(String policyName) throws IOException {
        use(policyName);
        Spot spot = put("o", Data.random(10));
        repair();
        Path stray = Files.createFile(spot.folderOn(spot.primary(0)).resolve("stray"));
        Data.deleteTree(spot.folderOn(spot.primary(1)));

        repair();
        assertThat(stray).exists();
        assertThat(spot.folderOn(spot.primary(1))).doesNotExist();

        cluster.runOnce("object-auditor");
        repair();
        assertExactlyOnPrimaries(spot);
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void straysAndDamageEndNoPass(String policyName) throws IOException {
        use(policyName);
        Spot spot = put("o", Data.random(10));
        Object before = contents(spot);
        repair();
        Path folder = spot.folderOn(spot.primary(0));
        Path partition = spot.partitionOn(spot.primary(0));
        Path pendings =
                Files.createDirectories(cluster.folderOf(spot.primary(0)).resolve("async_pending/abc"));
        List<Path> strays = List.of(
                folder.resolve("junk"),
                folder.resolveSibling("junk"),
                folder.resolveSibling("0".repeat(29) + spot.suffix()),
                partition.resolve("junk"),
                partition.resolve(spot.suffix().equals("fff") ? "000" : "fff"),
                partition.resolveSibling("junk"),
                partition.resolveSibling(Integer.toString(spot.placement().partition() ^ 1)),
                notUtf8In(folder),
                notUtf8In(folder.getParent()),
                notUtf8In(partition),
                notUtf8In(partition.getParent()),
                notUtf8In(pendings),
                pendings.resolveSibling("junk"),
                pendings.resolve("junk"));
        for (Path stray : strays) {
            Files.writeString(stray, "junk");
        }
        Data.flipBit(partition.resolve("hashes.pkl"), 20);
        Files.setAttribute(spot.dataOn(spot.primary(1)), "user:swift.metadata", Data.bytes("junk"));
        cluster.wipe(spot.primary(2));

        repair();
        cluster.runOnce("object-updater");

        assertThat(strays).noneMatch(Files::exists);
        assertThat(cluster.filesIn("quarantined")).hasSizeGreaterThanOrEqualTo(strays.size());
        // The fixture goes by names, and so could not clear these away.
        try (Stream<Path> all = Files.walk(cluster.folderOf(spot.primary(0)).resolve("quarantined"))) {
            for (Path file : all.filter(Files::isRegularFile).toList()) {
                Files.delete(file);
            }
        }
        cluster.runOnce("object-auditor");
        repair();
        assertThat(contents(spot)).isEqualTo(before);
    }

    @Test
    void aCopyUnderAnotherObjectsHashIsQuarantined() throws IOException {
        use("rep3");
        Spot right = put("o", Data.random(10));
        Spot wrong = spot("other");
        Files.createDirectories(wrong.folderOn(right.primary(0)).getParent());
        Files.move(right.folderOn(right.primary(0)), wrong.folderOn(right.primary(0)));

        cluster.runOnce("object-auditor");

        assertThat(wrong.holders()).isEmpty();
        assertThat(cluster.filesIn("quarantined")).hasSize(1);
    }

    @Test
    void aTemporaryFileGoesOnceItIsADayOld() throws IOException {
        use("rep3");
        Path file = Files.createFile(Files.createDirectories(cluster.root().resolve("node-1/d11/tmp"))
                .resolve("tmp1"));
        repair();
        assertThat(file).exists();

        cluster.clock().skip(Duration.ofHours(25));
        repair();
        assertThat(file).doesNotExist();
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void aReadGetsAMissingOrDamagedCopyMendedWithNoPass(String policyName) throws IOException {
        for (int node = 1; node <= DevCluster.NODES; node++) {
            cluster.edit("object-" + node + ".conf", "interval = 5", "interval = 3600")
                    .edit("object-" + node + ".conf", "interval = 30", "interval = 3600");
        }
        cluster.restartAll();
        cluster.startDaemons();
        use(policyName);
        byte[] body = Data.random(300_000);
        Spot spot = put("o", body);
        Object before = contents(spot);
        Data.deleteTree(spot.folderOn(spot.primary(0)));
        Data.flipBit(spot.dataOn(spot.primary(1)), 1000);

        await().atMost(Duration.ofSeconds(30))
                .ignoreExceptionsInstanceOf(IOException.class)
                .untilAsserted(() -> {
                    assertThat(client.get(path("o")).expect(200).bytes()).isEqualTo(body);
                    assertThat(contents(spot)).isEqualTo(before);
                });
    }

    @Test
    void aHintIsIgnoredWhereNoDaemonsRun() {
        use("ec42");
        Spot spot = put("o", Data.random(10));

        callNode(spot, spot.primary(0), RepairHints.METHOD, "/" + spot.hash(), null)
                .expect(204);
        callNode(spot, spot.primary(0), RepairHints.METHOD, "/not-a-hash", null).expect(400);
    }

    @Test
    void anUnreadableFolderOfTemporaryFilesKeepsNoDeviceOutOfAPass() throws IOException {
        use("rep3");
        Device handoff = putOnHandoff("o", Data.random(10));
        Path tmp = cluster.folderOf(handoff).resolve("tmp");
        Data.deleteTree(tmp);
        Files.createFile(tmp);

        repair();

        assertExactlyOnPrimaries(spot("o"));
    }

    @ParameterizedTest
    @CsvSource({"rep3, .ts", "rep3, .data", "ec42, .ts", "ec42, .durable"})
    void anEmptyFileWithANewerNameReplacesNothing(String policyName, String ending) throws IOException {
        use(policyName);
        Spot spot = put("o", Data.random(10));
        Object before = contents(spot);
        String later = Timestamp.of(cluster.clock().instant().plusSeconds(5)).internal();
        for (Device primary : spot.placement().primaries()) {
            Files.createFile(spot.folderOn(primary).resolve(later + ending));
        }

        repair();

        assertThat(contents(spot)).isEqualTo(before);
    }
}
