package org.needletail.it.monitor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.needletail.it.monitor.Watch.drive;
import static org.needletail.it.monitor.Watch.problemsIn;
import static org.needletail.it.monitor.Watch.ring;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.Json;
import org.needletail.common.Timestamp;
import org.needletail.common.disk.Folders;
import org.needletail.it.fixture.Client;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.monitor.locate.Location;
import org.needletail.monitor.status.ClusterStatus;
import org.needletail.monitor.status.ClusterStatus.Drive.State;
import org.needletail.monitor.text.StatusText;
import org.needletail.ring.Device;
import org.needletail.transport.Http;

class StatusTest {
    private final TestCluster cluster = TestCluster.started();
    private final Watch watch = new Watch(cluster);
    private final Client client = cluster.client();

    @AfterEach
    void stop() throws IOException {
        watch.close();
        cluster.close();
    }

    private Spot store(String policy, String... headers) {
        String path = client.newContainer(policy) + "/object";
        client.put(path, new byte[5000], headers).expect(201);
        Spot spot = cluster.locate(policy, path);
        await().until(() ->
                spot.holders().size() == spot.placement().primaries().size());
        return spot;
    }

    @Test
    void aLostNodeShowsUntilWhatItMissedIsRepaired() throws Exception {
        String container = client.newContainer("ec42");
        Spot spot = cluster.locate("ec42", container + "/late");
        Device alone = spot.placement().primaries().stream()
                .filter(device -> spot.placement().primaries().stream()
                                .filter(other -> other.zone() == device.zone())
                                .count()
                        == 1)
                .findFirst()
                .orElseThrow();
        assertThat(problemsIn(watch.status())).isEmpty();

        cluster.stop(alone.zone());
        client.put(container + "/late", new byte[5000]).expect(201);
        ClusterStatus down = watch.status();
        assertThat(down.ok()).isFalse();
        assertThat(problemsIn(down).getFirst()).startsWith("Node r1z" + alone.zone() + "-127.0.0.1 is down");
        assertThat(ring(down, "ec42")).isEqualTo(new ClusterStatus.Copies("ec42", "4+2", 256, 256, 1, 1, 2));
        assertThat(ring(down, "ec104").lacking())
                .as("a policy that holds nothing")
                .isZero();
        assertThat(ring(down, "containers").lacking()).isEqualTo(192);

        cluster.start(alone.zone());
        ClusterStatus back = watch.status();
        assertThat(problemsIn(back))
                .containsExactly("ec42: 1 of 256 partitions lacks copies, and the worst can take 1 more failure");
        assertThat(drive(back, alone).state()).isEqualTo(State.BEHIND);

        cluster.runOnce("object-reconstructor");
        ClusterStatus healed = watch.status();
        assertThat(problemsIn(healed)).isEmpty();
        assertThat(healed.repair().found()).isPositive();
        assertThat(healed.repair().waiting()).isZero();
        assertThat(healed.repair().reporting()).isEqualTo(4);
    }

    @Test
    void emptiedAndFailedDisksUseUpTheMargin() throws Exception {
        Spot spot = store("rep3");
        cluster.wipe(spot.primary(0));
        cluster.wipe(spot.primary(1));
        assertThat(ring(watch.status(), "rep3").spare()).isZero();

        Spot coded = store("ec42");
        for (int index = 0; index < 3; index++) {
            cluster.unmount(coded.primary(index));
        }
        ClusterStatus status = watch.status();
        assertThat(drive(status, coded.primary(0)).state()).isEqualTo(State.FAILED);
        assertThat(StatusText.of(status, false))
                .contains("is missing or not mounted", "unreadable", "too few on its primaries to be read");
    }

    @Test
    void anArchiveThatWasNeverCommittedIsNoLack() throws Exception {
        Spot spot = store("ec42");
        Path archive = spot.dataOn(spot.primary(0));
        Files.copy(
                archive,
                archive.resolveSibling(
                        Timestamp.of(cluster.clock().instant().plusSeconds(1)).internal() + "#0.data"));
        Files.writeString(spot.partitionOn(spot.primary(0)).resolve("hashes.invalid"), spot.suffix() + "\n");

        assertThat(problemsIn(watch.status())).isEmpty();
    }

    @Test
    void anotherHostSeesRingsClocksAndTheOffsiteCopyOverTheNetwork(@TempDir Path elsewhere) throws Exception {
        cluster.ring("object", "set_weight", "d0", "50");
        for (Path file : Folders.entries(cluster.etc())) {
            Files.copy(file, elsewhere.resolve(file.getFileName()));
        }
        cluster.ring("object", "write_ring");
        Files.writeString(cluster.etc().resolve("far.conf"), "[offsite-sync]\nstate_dir = ..\n[replica-gateway:far]\n");
        Files.writeString(
                cluster.root().resolve("status.json"),
                Json.writeString(Map.of(
                        "gateways",
                        Map.of(
                                "far",
                                Map.of(
                                        "synced_until",
                                        cluster.clock()
                                                .instant()
                                                .minus(Duration.ofDays(3))
                                                .getEpochSecond(),
                                        "objects",
                                        7)))));

        ClusterStatus status = watch.statusFrom(
                elsewhere,
                InstantSource.offset(cluster.clock(), Duration.ofMinutes(-10).minusSeconds(30)));

        assertThat(String.join("\n", status.problems()))
                .contains(
                        "Node r1z1-127.0.0.1 has another object.ring.gz",
                        "The clock of node r1z4-127.0.0.1 is 10 min ahead",
                        "The off-site copy 'far' is 3 days behind")
                .doesNotContain("object-1.ring.gz", "swift.conf");
    }

    @Test
    void lifepointsAreDueUntilTheProcessorHasActed() throws Exception {
        store(
                "rep3",
                "Lifepoint",
                "[" + Http.date(cluster.clock().instant().getEpochSecond() + 600) + "] reps=3, [] reps=2");
        cluster.runOnce("container-updater");
        assertThat(watch.status().lifepoints().due()).isZero();

        cluster.clock().skip(Duration.ofHours(3));
        ClusterStatus late = watch.status();
        assertThat(late.lifepoints().due()).isOne();
        assertThat(problemsIn(late)).singleElement().asString().startsWith("A lifepoint has been due for 2 h");

        cluster.runOnce("health-processor");
        ClusterStatus after = watch.status();
        assertThat(after.lifepoints().oldestSeconds()).isLessThan(600);
        assertThat(ring(after, "reps=2").scheme()).isEqualTo("2 replicas");
    }

    @Test
    void theFewObjectsOfALargeRingAreAllCompared() throws Exception {
        Files.delete(cluster.etc().resolve("object.builder"));
        List<Device> devices = store("rep3").placement().ring().devices();
        cluster.ring("object", "create", "12", "3", "1");
        for (Device device : devices) {
            cluster.ring(
                    "object", "add", "r1z" + device.zone() + "-127.0.0.1:" + device.port() + "/" + device.name(), "1");
        }
        cluster.ring("object", "rebalance");
        cluster.restartAll();
        Spot spot = store("rep3");
        cluster.wipe(spot.primary(0));

        try (var anew = new Watch(cluster)) {
            ClusterStatus.Copies copies = ring(anew.status(), "rep3");
            assertThat(copies.compared()).isEqualTo(4096);
            assertThat(copies.lacking()).isPositive();
        }
    }

    @Test
    void locateTellsCopiesThatAreStaleMissingOrOutOfReach() throws Exception {
        Spot spot = store("rep3");
        String path = spot.placement().path().substring(1);
        cluster.stop(spot.primary(0).zone());
        client.put("/v1/" + path, new byte[10]).expect(201);
        assertThat(watch.locate(path).places().getFirst().copies().getFirst().state())
                .isEqualTo(Location.State.UNREACHABLE);

        cluster.start(spot.primary(0).zone());
        cluster.wipe(spot.primary(1));
        Location location = watch.locate(path);

        assertThat(location.ok()).isFalse();
        assertThat(location.places().getFirst().copies().subList(0, 3))
                .extracting(Location.Copy::state)
                .containsExactly(Location.State.STALE, Location.State.MISSING, Location.State.CURRENT);
        assertThat(watch.locate(path + "-never").summary()).isEqualTo("not found, by 3 of 3 primaries");
        List.of(1, 2, 3, 4).forEach(cluster::stop);
        assertThat(watch.locate(path).summary()).isEqualTo("not seen, but 6 of 6 primaries could not tell");
    }

    @Test
    void theCommandsPrintTablesOrJsonAndFailWhenSomethingIsWrong() throws Exception {
        Spot spot = store("ec42");
        String conf = cluster.etc().resolve("proxy.conf").toString();
        assertThat(run("locate", spot.placement().path().substring(1), conf)).satisfies(result -> {
            assertThat(result.status()).as(result.output()).isZero();
            assertThat(result.output()).contains(spot.hash(), "is current on 6 of 6 primaries.");
        });
        assertThat(run("status", cluster.root().toString()).output()).contains("a folder with no proxy's conf");
        cluster.stop(2);

        Programs.Result json = run("status", "--json", conf);
        assertThat(json.status()).isOne();
        assertThat(Json.read(json.output())
                        .orElseThrow()
                        .at("/nodes/1/devices/0/state")
                        .asText())
                .isEqualTo("unreachable");
        assertThat(run("status", conf).output())
                .containsPattern("r1z2-127.0.0.1 +down")
                .doesNotContain("WARN");
    }

    private Programs.Result run(String... arguments) {
        return Programs.attempt(
                Map.of(),
                cluster.root(),
                Stream.concat(Stream.of(Programs.LAUNCHER), Stream.of(arguments))
                        .toArray(String[]::new));
    }
}
