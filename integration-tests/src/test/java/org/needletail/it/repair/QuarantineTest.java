package org.needletail.it.repair;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.needletail.cli.ServerProcess;
import org.needletail.common.conf.ConfigException;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.reclaim.Unquarantine.Outcome;
import org.needletail.ring.Device;
import org.needletail.testkit.Data;

/** What goes into quarantine, and what comes back. */
class QuarantineTest extends RepairFixture {
    private static final String SUFFIX = "swift_hash_path_suffix = ";

    @Test
    void noServerOrDaemonStartsOnDisksThatTheHashDoesNotFit() throws IOException {
        use("ec42");
        put("o", Data.random(10));
        cluster.edit("swift.conf", SUFFIX, SUFFIX + "x");

        for (String kind : List.of("object", "container", "account")) {
            Path file = cluster.filesIn(kind + "s").getFirst();
            String node = cluster.root().relativize(file).getName(0).toString();
            Path conf = cluster.etc().resolve(node.replace("node", kind) + ".conf");
            assertThatThrownBy(() -> new ServerProcess(List.of(conf), cluster.clock()).close())
                    .isInstanceOf(ConfigException.class)
                    .hasMessageContaining("swift_hash_path_suffix are not those that device");
        }
    }

    @Test
    void anotherClustersDiskThatIsMountedLaterIsLeftAlone() throws IOException {
        try (var other =
                TestCluster.create().edit("swift.conf", SUFFIX, SUFFIX + "x").startAll()) {
            String name = other.client().newContainer("ec104");
            for (int i = 0; i < 6; i++) {
                other.client().put(name + "/o" + i, Data.random(10)).expect(201);
            }
            Files.move(
                    other.root().resolve("node-1/d11/objects-2"), cluster.root().resolve("node-1/d11/objects-2"));
        }

        cluster.runOnce("object-auditor", 1);

        assertThat(cluster.filesIn("quarantined")).isEmpty();
    }

    /** As an auditor does, and the pass after it, which removes a commit that stands alone. */
    private void quarantine(Spot spot) throws IOException {
        for (Device device : spot.holders()) {
            Path file = spot.dataOn(device);
            DurableFiles.rename(
                    file,
                    cluster.folderOf(device)
                            .resolve("quarantined/" + spot.policy().qualify("objects") + "/" + spot.hash())
                            .resolve(file.getFileName()));
            deleteFiles(spot, device, ".durable");
        }
    }

    @Test
    void soundArchivesComeBackWithTheirCommit() throws IOException {
        use("ec42");
        byte[] body = Data.random(100_000);
        Spot spot = put("o", body);
        Object before = contents(spot);
        quarantine(spot);
        client.get(path("o")).expect(404);

        assertThat(cluster.unquarantine(false)).containsOnlyKeys(Outcome.PUT_BACK, Outcome.LEFT);
        assertThat(cluster.unquarantine(false)).containsOnlyKeys(Outcome.PUT_BACK);

        assertThat(client.get(path("o")).expect(200).bytes()).isEqualTo(body);
        assertThat(contents(spot)).isEqualTo(before);
        assertThat(cluster.filesIn("quarantined")).isEmpty();
    }

    @Test
    void archivesThatCannotDecodeAreNotCommitted() throws IOException {
        use("ec42");
        Spot spot = put("o", Data.random(100_000));
        quarantine(spot);
        for (Path file : cluster.filesIn("quarantined").subList(0, 3)) {
            Data.flipBit(file, 1000);
        }

        assertThat(cluster.unquarantine(false)).isEqualTo(Map.of(Outcome.DAMAGED, 3, Outcome.LEFT, 3));

        assertThat(cluster.filesIn("objects")).noneMatch(file -> file.toString().endsWith(".durable"));
        assertThat(cluster.filesIn("quarantined")).hasSize(6);
    }

    @Test
    void whatHasLainThereForLongerThanTombstonesNeedsToBeAskedFor() throws IOException {
        use("rep3");
        Spot spot = put("o", Data.random(10));
        quarantine(spot);
        cluster.clock().skip(RECLAIM_AGE.plusDays(1));

        assertThat(cluster.unquarantine(false)).isEqualTo(Map.of(Outcome.LEFT, 3));
        assertThat(cluster.unquarantine(true)).isEqualTo(Map.of(Outcome.PUT_BACK, 3));
        assertExactlyOnPrimaries(spot);
    }

    @Test
    void aChangeOfModeDoesNotMakeWhatHasLainThereYounger() throws IOException {
        use("rep3");
        quarantine(put("o", Data.random(10)));
        for (Path file : cluster.filesIn("quarantined")) {
            Files.setLastModifiedTime(
                    file.getParent(), FileTime.from(Instant.now().minus(RECLAIM_AGE.plusDays(1))));
            Files.setPosixFilePermissions(file.getParent(), PosixFilePermissions.fromString("rwx------"));
        }

        assertThat(cluster.unquarantine(false)).isEqualTo(Map.of(Outcome.LEFT, 3));
    }

    @Test
    void theCommandPutsADatabaseBackWithItsPendingRows() throws IOException {
        use("rep3");
        put("o", Data.random(10));
        List<Path> databases = cluster.filesIn("containers").stream()
                .filter(file -> file.toString().endsWith(".db"))
                .toList();
        for (Path file : databases) {
            Path device = cluster.root().resolve(cluster.root().relativize(file).subpath(0, 2));
            DurableFiles.rename(
                    file.getParent(),
                    device.resolve("quarantined/containers")
                            .resolve(file.getParent().getFileName()));
        }
        client.get(container).expect(404);

        String output = Programs.run(
                Map.of(),
                cluster.etc(),
                Programs.LAUNCHER,
                "unquarantine",
                "container-1.conf",
                "container-2.conf",
                "container-3.conf",
                "container-4.conf");

        assertThat(output).contains("3 put back, 0 damaged, 0 left");
        assertThat(client.get(container).expect(200).text()).isEqualTo("o\n");
        assertThat(cluster.filesIn("quarantined")).isEmpty();
    }

    @Test
    void theAuditorReadsTheDiskAndNotThePageCache() throws IOException {
        assumeFalse(Files.getFileStore(cluster.root()).type().equals("tmpfs"));
        use("rep3");
        Spot spot = put("o", Data.random(4 * Data.MIB));
        long before = bytesReadFromDisks();

        cluster.runOnce("object-auditor", TestCluster.nodeOf(spot.primary(0)));

        assertThat(bytesReadFromDisks() - before).isGreaterThanOrEqualTo(4 * Data.MIB);
    }

    private static long bytesReadFromDisks() throws IOException {
        return Long.parseLong(
                Files.readString(Path.of("/proc/self/io")).replaceAll("(?s).*\nread_bytes: (\\d+).*", "$1"));
    }

    @Test
    void eachDeviceIsAuditedAtARateOfItsOwn() throws IOException, InterruptedException {
        cluster.edit("object-1.conf", "files_per_second = ", "files_per_second = 0.0001\n# ");
        cluster.restartAll();
        use("ec104");
        Spot spot = put("o", Data.random(100_000));
        List<Device> devices = spot.holders().stream()
                .filter(device -> TestCluster.nodeOf(device) == 1)
                .toList();
        for (Device device : devices) {
            Data.flipBit(spot.dataOn(device), 1000);
        }

        Thread audit = Thread.ofVirtual()
                .uncaughtExceptionHandler((_, _) -> {})
                .start(() -> cluster.runOnce("object-auditor", 1));
        try {
            await().atMost(Duration.ofSeconds(30))
                    .ignoreExceptions()
                    .untilAsserted(() -> assertThat(cluster.filesIn("quarantined"))
                            .hasSizeGreaterThan(1)
                            .hasSameSizeAs(devices));
        } finally {
            audit.interrupt();
            audit.join();
        }
    }
}
