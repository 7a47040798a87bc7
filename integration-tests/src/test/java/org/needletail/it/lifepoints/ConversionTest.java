package org.needletail.it.lifepoints;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.ObjectCodec;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Layout;
import org.needletail.common.conf.Policy;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.Spot;
import org.needletail.lifepoints.BodyOwner;
import org.needletail.lifepoints.Offsets;
import org.needletail.lifepoints.Pointer;
import org.needletail.lifepoints.layer.Layers;
import org.needletail.lifepoints.layer.StoredCopies;
import org.needletail.node.server.Backend;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.transport.EventLoops;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpClient;

@Tag("full")
class ConversionTest extends LifepointFixture {
    private static final Map<Integer, Integer> CONVERTED = Map.of(100_502, 7);

    @AutoClose
    private final EventLoops loops = new EventLoops();

    @AutoClose
    private final HttpClient http = new HttpClient(loops);

    /** The steps of a conversion, after any of which it may be killed. */
    enum Step {
        SOME_OF_THE_BODY,
        BODY,
        SOME_OF_THE_POINTER,
        POINTER
    }

    private void putDueForConversion() {
        use("rep3");
        client.put(path("o"), LARGE, LIFEPOINT, in(1) + "reps=2, [] reps=5:2").expect(201);
        client.post(path("o"), "X-Object-Meta-A", "1").expect(202);
        skipDays(1);
    }

    private StoredCopies converter() {
        var environment = new Environment(new Cluster(cluster.etc(), cluster.clock()), http, cluster.clock());
        return Layers.open(
                        environment,
                        new NodeClient(
                                environment,
                                ConfFile.read(cluster.etc().resolve("proxy.conf"))
                                        .defaults(),
                                10))
                .copies();
    }

    /** Does what a converter does up to that step. Gives the rest of its writes. */
    private Callable<Void> convertUpTo(Step step) throws IOException {
        StoredCopies copies = converter();
        Spot spot = home("o");
        ObjectKey home = spot.key();
        ObjectInfo object = copies.headPrimaries(home).current().orElseThrow();
        Policy layout = new Layout.Coded(5, 2).policy();
        Timestamp version = Offsets.converted(object.version(), layout);
        ObjectKey body = BodyOwner.bodyOf(home, layout, version);
        Callable<Void> swing = () -> {
            copies.point(
                    home,
                    new Pointer(layout.index(), body.name(), object.etag(), object.length()),
                    StoredCopies.asPut(object),
                    StoredCopies.unlisted(version));
            return null;
        };
        copies.copy(home, object, body, StoredCopies.asPut(object), StoredCopies.unlisted(version));
        if (step == Step.SOME_OF_THE_BODY) {
            // Landed everywhere, and committed on one node alone.
            Spot fragments = cluster.locate(layout, body.name());
            for (Device device : fragments.placement().primaries().subList(1, 7)) {
                Files.delete(fragments.folderOn(device).resolve(version.internal() + ".durable"));
            }
        }
        if (step == Step.SOME_OF_THE_POINTER) {
            try (var node = new Client(spot.primary(0).port())) {
                node.put(
                                "/" + spot.primary(0).name() + "/"
                                        + spot.placement().partition()
                                        + spot.placement().path(),
                                new byte[0],
                                Client.flatten(ObjectCodec.write(
                                        home,
                                        new Pointer(layout.index(), body.name(), object.etag(), object.length())
                                                .storeIn(StoredCopies.asPut(object)),
                                        StoredCopies.unlisted(version))))
                        .expect(201);
            }
        } else if (step == Step.POINTER) {
            assertThatCode(swing::call).doesNotThrowAnyException();
        }
        return swing;
    }

    @ParameterizedTest
    @EnumSource
    void aConversionThatIsKilledIsFinished(Step step) throws IOException {
        putDueForConversion();
        Map<String, String> before = appearance("o");
        var _ = convertUpTo(step);
        assertHolds("o", LARGE);
        process();
        assertHolds("o", LARGE);
        settle();
        settle();
        assertThat(copies()).isEqualTo(CONVERTED);
        assertThat(appearance("o")).isEqualTo(before);
        assertHolds("o", LARGE);
    }

    @ParameterizedTest
    @CsvSource({
        "BODY,PUT",
        "BODY,POST",
        "BODY,DELETE",
        "SOME_OF_THE_POINTER,PUT",
        "SOME_OF_THE_POINTER,DELETE",
        "POINTER,PUT",
        "POINTER,POST",
        "POINTER,DELETE"
    })
    void aClientsWriteInMidConversionWinsAndLeavesNoOrphan(Step step, String method) throws Exception {
        putDueForConversion();
        Callable<Void> rest = convertUpTo(step);
        assertThat(client.call(method, path("o"), method.equals("PUT") ? SMALL : null, "X-Object-Meta-A", "2")
                        .status())
                .isBetween(201, 204);
        rest.call();
        settle();
        settle();
        if (method.equals("POST")) {
            // Without its pointer, what the body was told is all that there is.
            for (Device device : home("o").holders()) {
                Data.deleteTree(home("o").folderOn(device));
            }
            settle();
        }
        assertThat(copies())
                .isEqualTo(Map.of("PUT", Map.of(0, 3), "POST", CONVERTED, "DELETE", Map.of())
                        .get(method));
        if (method.equals("DELETE")) {
            skipDays(8);
            settle();
            client.get(path("o")).expect(404);
        } else {
            assertHolds("o", method.equals("PUT") ? SMALL : LARGE);
            assertThat(client.head(path("o")).header("X-Object-Meta-A")).isEqualTo("2");
        }
    }

    @Test
    void fourProcessorsAndAReaderAtOnceAgreeOnOneBody() throws Exception {
        putDueForConversion();
        skipDays(1);
        try (var threads = Executors.newVirtualThreadPerTaskExecutor()) {
            List<Future<?>> passes = IntStream.rangeClosed(1, 4)
                    .<Future<?>>mapToObj(node -> threads.submit(() -> cluster.runOnce("health-processor", node)))
                    .toList();
            while (!passes.stream().allMatch(Future::isDone)) {
                assertHolds("o", LARGE);
            }
            for (Future<?> pass : passes) {
                pass.get();
            }
        }
        settle();
        assertThat(copies()).isEqualTo(CONVERTED);
    }

    @Test
    void theOldBodyStaysUntilAQuorumHasTheNewPointer() throws IOException {
        putDueForConversion();
        var _ = convertUpTo(Step.SOME_OF_THE_POINTER);
        process();
        assertThat(copies()).containsEntry(1002, 2);
    }

    @ParameterizedTest
    @ValueSource(strings = {"reps=4", "reps=5:2"})
    void aConvertedObjectIsRepairedAndFollowsARingChange(String reps) throws IOException {
        put("o", LARGE, in(1) + "reps=2, [] " + reps).expect(201);
        client.post(path("o"), "X-Object-Meta-A", "1").expect(202);
        settle();
        Map<Integer, Integer> whole = copies();
        Spot body = body("o");
        cluster.wipe(body.primary(0));
        cluster.wipe(body.primary(1));
        assertHolds("o", LARGE);
        settle();
        assertThat(copies()).isEqualTo(whole);
        assertThat(home("o").holders()).hasSize(6);

        int port = cluster.addNode();
        cluster.ring("layouts", "add", "r1z5-127.0.0.1:" + port + "/d51", "100");
        cluster.ring("layouts", "remove", "d" + body.primary(0).id());
        cluster.ring("layouts", "rebalance");
        // The device that has left the ring is no longer looked after.
        cluster.wipe(body.primary(0));
        settle();
        settle();
        assertThat(body("o").holders())
                .containsExactlyInAnyOrderElementsOf(body("o").placement().primaries())
                .doesNotContain(body.primary(0));
        assertHolds("o", LARGE);
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void aBodyBringsBackAPointerOfWhichEveryCopyWasLost(String policyName) throws IOException {
        use(policyName);
        put("o", LARGE, in(30) + "reps=2, [] reps=10:4").expect(201);
        skipDays(30);
        process();
        client.post(path("o"), LIFEPOINT, "[] reps=10:4, deletable=no", "X-Object-Meta-A", "1", "Content-Type", "a/b")
                .expect(202);
        Map<String, String> before = appearance("o");
        Spot spot = home("o");
        for (Device device : spot.placement()
                .primaries()
                .subList(1, spot.placement().primaries().size())) {
            Data.deleteTree(spot.folderOn(device));
        }
        assertHolds("o", LARGE);

        // That read has written the pointer back.
        for (Device device : spot.holders()) {
            Data.deleteTree(spot.folderOn(device));
        }
        client.get(path("o")).expect(404);
        settle();
        assertThat(appearance("o")).isEqualTo(before);
        assertHolds("o", LARGE);
        client.delete(path("o")).expect(403);
    }

    @Test
    void oneArchiveOfAPointerIsEnoughToRepairTheOthers() throws IOException {
        put("o", SMALL, "[] reps=2").expect(201);
        Spot spot = home("o");
        for (Device device : spot.placement().primaries().subList(1, 6)) {
            Data.deleteTree(spot.folderOn(device));
        }
        for (int pass = 0; pass < 3; pass++) {
            settle();
        }

        assertThat(spot.holders()).hasSize(6);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aBodyBehindAnOlderObjectGoesOnlyIfTheListingHasThatObject(boolean listed) throws IOException {
        use("rep3");
        client.put(path("o"), SMALL).expect(201);
        Timestamp version = Timestamp.of(cluster.clock().instant().plusSeconds(1));
        Policy layout = new Layout.Replicas(2).policy();
        Spot body = cluster.locate(
                layout, BodyOwner.bodyOf(home("o").key(), layout, version).name());
        for (int primary = 0; primary < 2; primary++) {
            tellOnly(
                    body,
                    primary,
                    "PUT",
                    new Headers()
                            .set(Backend.TIMESTAMP, version.internal())
                            .set("Content-Type", "a/b")
                            .set("Content-Length", 0),
                    201);
        }
        if (!listed) {
            for (Path database : cluster.filesIn("containers")) {
                Files.delete(database);
            }
            cluster.restartAll();
        }

        skipDays(8);
        process();

        assertThat(body.holders()).hasSize(listed ? 0 : 2);
    }

    @Test
    void aBodyThatOutlivedItsObjectsTombstoneIsNeitherBroughtBackNorRemoved() throws IOException {
        use("rep3");
        put("o", SMALL, "[] reps=2").expect(201);
        Spot body = body("o");
        Path saved = Files.createDirectory(cluster.root().resolve("saved"));
        Files.move(body.folderOn(body.primary(0)), saved.resolve("body"));
        client.delete(path("o")).expect(204);
        skipDays(8);
        // Tombstones go only in the pass after the one that shows every device to have synced.
        settle();
        settle();
        assertThat(cluster.filesIn("objects")).noneMatch(file -> file.toString().endsWith(".ts"));

        Files.createDirectories(body.folderOn(body.primary(0)).getParent());
        Files.move(saved.resolve("body"), body.folderOn(body.primary(0)));
        settle();
        client.get(path("o")).expect(404);
        assertThat(copies()).containsOnlyKeys(1002);
        assertThatThrownBy(() -> cluster.runOnce("lifepoint-homecoming"))
                .rootCause()
                .hasMessageContaining("could not be moved back");
    }

    @Test
    void anOverwriteFreesTheOldBodyWithoutWaitingForTheWalk() throws IOException {
        process();
        put("o", SMALL, "[] reps=2").expect(201);
        client.put(path("o"), SMALL).expect(201);
        List.of("object-updater", "container-updater", "health-processor").forEach(cluster::runOnce);
        assertThat(copies()).isEqualTo(Map.of(1, 6));
    }

    @Test
    void aHomecomingClearsTheOffsetOfLifepointsThatWereMeantForAnOlderVersion() throws IOException {
        use("rep3");
        client.put(path("o"), LARGE).expect(201);
        client.post(path("o"), LIFEPOINT, "[] reps=3").expect(202);
        Spot spot = home("o");
        without(spot, () -> client.put(path("o"), SMALL).expect(201), 0);
        client.post(path("o"), "X-Object-Meta-A", "1").expect(202);
        settle();
        assertThat(spot.namesOn(spot.primary(0))).anyMatch(name -> name.contains("_"));

        cluster.runOnce("lifepoint-homecoming");

        assertThat(spot.namesOn(spot.primary(0))).noneMatch(name -> name.contains("_"));
        assertThat(client.head(path("o")).headers().asMap())
                .containsEntry("X-Object-Meta-A", "1")
                .doesNotContainKey(LIFEPOINT);
        assertHolds("o", SMALL);
    }

    private Stream<String> objectConfs() {
        return IntStream.rangeClosed(1, 4).mapToObj(node -> "etc/object-" + node + ".conf");
    }

    private Programs.Result check(String... options) {
        return Programs.attempt(
                Map.of(),
                cluster.root(),
                Stream.of(Stream.of(Programs.LAUNCHER, "check"), Stream.of(options), objectConfs())
                        .flatMap(words -> words)
                        .toArray(String[]::new));
    }

    @Test
    void aHomecomingLeavesNoBodyNoPointerAndNoOffset() throws IOException {
        put("pointer", LARGE, "[] reps=5:2, deletable=no").expect(201);
        put("converted", LARGE, in(1) + "reps=2, [] deletable=no").expect(201);
        client.put(path("posted"), LARGE).expect(201);
        List<String> names = List.of("pointer", "converted", "posted");
        client.post(path("posted"), LIFEPOINT, "[] deletable=no").expect(202);
        names.forEach(name -> client.post(path(name), "X-Object-Meta-A", name, "Content-Type", "a/b")
                .expect(202));
        settle();

        assertThat(check().output()).contains("lifepoint-homecoming", "/AUTH_test/" + container);
        String[] command = Stream.concat(Stream.of(Programs.LAUNCHER, "once", "lifepoint-homecoming"), objectConfs())
                .toArray(String[]::new);
        Programs.run(Map.of(), cluster.root(), command);
        assertThat(check().output()).doesNotContain("lifepoint-homecoming").contains("neither protect nor delete");
        assertThat(copies()).isEqualTo(Map.of(1, 18));
        assertThat(cluster.filesIn("objects-1").stream()
                        .map(file -> cluster.root().relativize(file))
                        .filter(file -> file.getName(2).toString().equals("objects-1")))
                .noneMatch(file -> file.getFileName().toString().contains("_"));
        for (String name : names) {
            assertHolds(name, LARGE);
            assertThat(client.head(path(name)).headers().asMap())
                    .containsEntry("X-Object-Meta-A", name)
                    .containsEntry("Content-Type", "a/b")
                    .containsKey(LIFEPOINT);
        }
        assertNothingSetAside();

        assertThat(check("--hand-back").status())
                .as("while swift.conf has lifepoints")
                .isOne();
        cluster.withoutLifepoints().restartAll();
        for (int node = 1; node <= 4; node++) {
            cluster.edit(
                    "object-" + node + ".conf", "[DEFAULT]", "[DEFAULT]\nuser = " + System.getProperty("user.name"));
        }
        Programs.Result handBack = check("--hand-back");
        assertThat(handBack.status()).as(handBack.output()).isZero();
        client.login("test:tester", "testing");
        names.forEach(name -> assertHolds(name, LARGE));
    }
}
