package org.needletail.it.monitor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.needletail.it.monitor.Watch.drive;
import static org.needletail.it.monitor.Watch.problemsIn;
import static org.needletail.it.monitor.Watch.ring;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.cli.ServerProcess;
import org.needletail.cluster.Cluster;
import org.needletail.common.Json;
import org.needletail.common.Timestamp;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.monitor.locate.Location;
import org.needletail.monitor.node.SharedFiles;
import org.needletail.monitor.status.ClusterStatus;
import org.needletail.monitor.status.ClusterStatus.Drive.State;
import org.needletail.monitor.text.StatusText;
import org.needletail.node.disk.Folders;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;
import org.needletail.ring.builder.RingBuilder;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.transport.Http;

@Tag("slow")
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
        return watch.store(policy, client.newContainer(policy) + "/object", headers);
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
        assertThat(ring(down, "ec42"))
                .isEqualTo(new ClusterStatus.Copies(
                        "ec42",
                        "4+2",
                        256,
                        256,
                        1,
                        1,
                        2,
                        0,
                        ring(down, "ec42").sync(),
                        new ClusterStatus.Serving("strong", 0, 0)));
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
        assertThat(healed.repair().found()).isPositive();
        assertThat(healed.repair().waiting()).isZero();
        assertThat(healed.repair().reporting()).isEqualTo(4);

        // The node was away when the policy was first used, and its next pass finds that it has caught up.
        cluster.runOnce("object-reconstructor");
        assertThat(problemsIn(watch.status())).isEmpty();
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
    void aDiskThatAloneHasTheNewestWriteIsNotTheOneBehind() throws Exception {
        Spot spot = store("rep3");
        Path data = spot.dataOn(spot.primary(0));
        Files.move(
                data,
                data.resolveSibling(
                        Timestamp.of(cluster.clock().instant().plusSeconds(1)).internal() + ".data"));
        Files.writeString(spot.partitionOn(spot.primary(0)).resolve("hashes.invalid"), spot.suffix() + "\n");

        ClusterStatus status = watch.status();
        assertThat(spot.placement().primaries().stream()
                        .map(device -> drive(status, device).behind()))
                .containsExactly(0, 1, 1);
        assertThat(problemsIn(status))
                .containsExactly("rep3: 1 of 256 partitions lacks copies, and the worst can take no more failures");
    }

    @Test
    void allIsWellOnlyOnceEverythingHasBeenCheckedAndWhileRepairGoesOn() throws Exception {
        store("rep3");
        assertThat(String.join("\n", watch.status().notes()))
                .contains(
                        "repair has not yet been through every device: containers, accounts",
                        "listing auditor",
                        "proxies");
        assertThat(StatusText.of(watch.status(), false)).doesNotContain("All is well");

        watch.anotherProxy(cluster.clock()).startDaemons();
        List.of("object-replicator", "container-replicator", "account-replicator", "listing-auditor")
                .forEach(cluster::runOnce);
        await().untilAsserted(() -> assertThat(watch.status().notes()).isEmpty());

        cluster.clock().skip(Duration.ofDays(3));
        List.of("container-replicator", "account-replicator").forEach(cluster::runOnce);
        assertThat(problemsIn(watch.status()))
                .singleElement()
                .asString()
                .contains("rep3: 3 devices", "did not sync in 2 days");
    }

    @Test
    void aDeviceWhoseFolderIsEmptyHoldsTombstonesBackToo() throws Exception {
        Files.createDirectories(cluster.root().resolve("node-1/d11/objects"));
        assertThat(watch.status().notes()).anyMatch(note -> note.startsWith("rep3: repair has yet to sync 1 device"));

        cluster.clock().skip(Duration.ofDays(3));
        assertThat(problemsIn(watch.status())).anyMatch(problem -> problem.contains("/d11, did not sync in 2 days"));
        cluster.runOnce("object-replicator");
        assertThat(ring(watch.status(), "rep3").sync().overdue()).isEmpty();
    }

    @Test
    void anObjectOutsideTheSampleThatRepairCouldNotCopyIsAProblem() throws Exception {
        Path file = cluster.etc().resolve("object.ring.gz");
        var builder = new RingBuilder(16, 3, 1, cluster.clock());
        Ring.read(file).devices().forEach(builder::add);
        builder.rebalance(1);
        builder.ring().write(file);
        cluster.restartAll();
        Spot spot;
        do {
            for (Device device : builder.ring().devices()) {
                cluster.wipe(device);
            }
            spot = store("rep3");
            cluster.wipe(spot.primary(1));
            cluster.wipe(spot.primary(2));
        } while (ring(watch.status(), "rep3").lacking() > 0);

        refuseCopies(cluster.folderOf(spot.primary(1)));
        refuseCopies(cluster.folderOf(spot.primary(2)));
        cluster.runOnce("object-replicator", spot.primary(0).zone());
        ClusterStatus status = watch.status();
        assertThat(ring(status, "rep3").spare()).isZero();
        assertThat(String.join("\n", problemsIn(status)))
                .containsPattern("rep3: repair left at least 1 out of sync in the last .+, such as "
                        + spot.placement().partition());
    }

    /** With a file in the way, the device looks sound but takes no copy. */
    private static void refuseCopies(Path device) throws IOException {
        if (Files.exists(device.resolve("tmp"))) {
            Data.deleteTree(device.resolve("tmp"));
        }
        Files.createFile(device.resolve("tmp"));
    }

    @Test
    void aCopyThatOnlyAHandoffHasKeepsStatusFromSayingThatAllIsWell() throws Exception {
        Spot spot = store("rep3");
        Device handoff = spot.placement().handoffs().next();
        Files.createDirectories(spot.folderOn(handoff).getParent());
        Files.move(spot.folderOn(spot.primary(0)), spot.folderOn(handoff));
        for (Device device : spot.placement().primaries()) {
            cluster.wipe(device);
            refuseCopies(cluster.folderOf(device));
        }
        cluster.runOnce("object-replicator", handoff.zone());
        assertThat(watch.status().notes()).anyMatch(note -> note.startsWith("rep3: repair left copies on handoffs"));
    }

    @Test
    void aDatabaseThatRepairCouldNotCopyIsAProblem() throws Exception {
        String container = client.newContainer("rep3");
        Location.Place place = watch.locate("AUTH_test/" + container).places().getFirst();
        // Each replica has its own time of making, which must not count as a change.
        await().until(() -> watch.locate("AUTH_test/" + container).ok());
        List<Path> folders = place.copies().subList(1, 3).stream()
                .map(copy -> cluster.root().resolve("node-" + copy.zone()).resolve(copy.device()))
                .toList();
        for (Path device : folders) {
            Data.deleteTree(device.resolve(place.folder()));
            refuseCopies(device);
        }
        cluster.runOnce("container-replicator");
        ClusterStatus status = watch.status();
        assertThat(ring(status, "containers").spare()).isZero();
        assertThat(problemsIn(status))
                .anyMatch(problem -> problem.contains("out of sync") && problem.contains(container));

        for (Path device : folders) {
            Files.delete(device.resolve("tmp"));
        }
        cluster.runOnce("container-replicator");
        assertThat(problemsIn(watch.status())).isEmpty();
    }

    @Test
    void aChangedSwiftConfOrARefusedRingIsAProblemUntilItIsLoaded() throws Exception {
        cluster.edit("swift.conf", "[lifepoints]", "# A comment needs no restart.\n[lifepoints]");
        assertThat(problemsIn(watch.status())).isEmpty();

        ServerProcess proxy = watch.anotherProxy(cluster.clock());
        Files.copy(cluster.etc().resolve("object.ring.gz"), cluster.etc().resolve("object-7.ring.gz"));
        cluster.edit("swift.conf", "[lifepoints]", "[storage-policy:7]\nname = new\n[lifepoints]");
        proxy.startDaemons();
        await().untilAsserted(() -> assertThat(problemsIn(watch.status()))
                .hasSize(5)
                .allMatch(problem -> problem.endsWith("has not loaded its swift.conf, which has changed; restart it")));
        proxy.close();
        cluster.restartAll();
        assertThat(problemsIn(watch.status())).isEmpty();

        var files = new SharedFiles(new Cluster(cluster.etc(), cluster.clock()));
        Files.copy(
                cluster.etc().resolve("object.ring.gz"),
                cluster.etc().resolve("object-1.ring.gz"),
                StandardCopyOption.REPLACE_EXISTING);
        assertThat(files.unloaded()).containsExactly("object-1.ring.gz");
    }

    @Test
    void aProxyWhoseClockIsAheadIsAProblem() throws Exception {
        watch.anotherProxy(InstantSource.offset(cluster.clock(), Duration.ofMinutes(24 * 60 + 1)))
                .startDaemons();
        await().untilAsserted(() -> assertThat(problemsIn(watch.status()))
                .singleElement()
                .asString()
                .contains(":" + cluster.port() + " is 24 h ahead of the storage servers'"));
    }

    @Test
    void aDrainingDiskIsAProblemUntilItIsEmpty() throws Exception {
        Device leaving = store("rep3").primary(0);
        cluster.ring("object", "set_weight", "d" + leaving.id(), "0");
        cluster.ring("object", "pretend_min_part_hours_passed");
        cluster.ring("object", "rebalance");
        ClusterStatus status = watch.status();
        assertThat(drive(status, leaving).state()).isEqualTo(State.DRAINING);
        assertThat(problemsIn(status)).anyMatch(problem -> problem.contains("still holds data on " + leaving.name()));

        // The new primary may have had its first pass before it got the object.
        cluster.runOnce("object-replicator");
        cluster.runOnce("object-replicator");
        assertThat(problemsIn(watch.status())).isEmpty();
    }

    @Test
    void bytesSetAsideAndAGatewayThatNothingServesAreProblems() throws Exception {
        for (String folder : List.of("protected/objects-1/0123", "stale/objects/7/abc/0abc", "stale/containers/7")) {
            Files.write(
                    Files.createDirectories(cluster.root().resolve("node-1/d11/" + folder))
                            .resolve("file"),
                    new byte[1024]);
        }
        client.put("kept", new byte[0], "X-Container-Replica-Gateway", "nowhere")
                .expect(201);
        assertThat(String.join("\n", problemsIn(watch.status())))
                .contains(
                        "1.0 KiB set aside in protected/",
                        "2.0 KiB set aside in stale/",
                        "AUTH_test/kept names the gateway 'nowhere'");
    }

    @Test
    void locateCallsALargeObjectUnreadableWhoseNestedOneWasReplaced() throws Exception {
        String container = client.newContainer("ec42");
        BiConsumer<String, String> putManifest = (name, segment) -> client.put(
                        container + name + "?multipart-manifest=put",
                        Json.write(List.of(Map.of("path", container + segment))))
                .expect(201);
        client.put(container + "/old", Data.bytes("old")).expect(201);
        client.put(container + "/new", Data.bytes("new")).expect(201);
        putManifest.accept("/inner", "/old");
        putManifest.accept("/outer", "/inner");
        assertThat(watch.locate("AUTH_test/" + container + "/outer").readable()).isTrue();

        putManifest.accept("/inner", "/new");

        assertThat(watch.locate("AUTH_test/" + container + "/outer").readable()).isFalse();
    }

    @Test
    void locateCallsAnObjectUnreadableThatLacksFragmentsOrSegments() throws Exception {
        String container = client.newContainer("ec42");
        String path = "AUTH_test/" + container;
        Spot segment = watch.store("ec42", container + "/part-1");
        watch.store("ec42", container + "/part-2");
        client.put(
                        container + "/slo?multipart-manifest=put",
                        Json.write(
                                List.of(Map.of("path", container + "/part-1"), Map.of("path", container + "/part-2"))))
                .expect(201);
        client.put(container + "/dlo", new byte[0], "X-Object-Manifest", container + "/part-")
                .expect(201);
        client.put(container + "/link", new byte[0], "X-Symlink-Target", container + "/slo")
                .expect(201);
        List<String> names = List.of("/part-1", "/slo", "/dlo", "/link");
        for (int index = 0; index < 3; index++) {
            assertThat(names).allMatch(name -> watch.locate(path + name).readable());
            Data.deleteTree(segment.folderOn(segment.primary(index)));
        }
        assertThat(names).noneMatch(name -> watch.locate(path + name).readable());
        assertThat(watch.locate(path + "/part-1").summary())
                .isEqualTo("unreadable, with 3 fragments within reach where it needs 4");

        client.put(container + "/part-1", new byte[1]).expect(201);
        assertThat(watch.locate(path + "/slo").summary()).endsWith("/part-1, which has been replaced");
        client.delete(container + "/part-1").expect(204);
        assertThat(watch.locate(path + "/slo").summary()).endsWith("/part-1, which is missing");
        assertThat(watch.locate(path + "/slo").ok()).isFalse();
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
        Spot lost = store("rep3");
        for (Device device : lost.placement().primaries()) {
            Data.deleteTree(lost.folderOn(device));
        }
        assertThat(run("status", "--lost", conf)).satisfies(result -> {
            assertThat(result.status()).isOne();
            assertThat(result.output())
                    .containsPattern("missing\t\\S+\t" + lost.placement().path().substring(1));
        });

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

    @Test
    void aDeviceThatIsCatchingUpIsAProblemAndItsListingsDoNotCount() throws Exception {
        String container = client.newContainer("rep3");
        Device emptied = cluster.locateContainer(container).primaries().getFirst();
        Data.deleteTree(cluster.folderOf(emptied).resolve("containers"));
        cluster.clock().skip(Duration.ofSeconds(2));
        client.put(container + "/o", new byte[1]).expect(201);

        ClusterStatus status = watch.status();
        assertThat(problemsIn(status)).anyMatch(problem -> problem.matches("containers: .* still catching up.*"));
        assertThat(ring(status, "containers").spare()).isOne();

        for (int pass = 0; pass < 2; pass++) {
            cluster.runOnce("container-replicator");
        }
        assertThat(ring(watch.status(), "containers").spare()).isEqualTo(2);
        assertThat(problemsIn(watch.status())).noneMatch(problem -> problem.startsWith("containers"));
    }
}
