package org.needletail.it.repair;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.needletail.cli.ServerProcess;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Placement;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.Spot;
import org.needletail.lifepoints.timeline.Dates;
import org.needletail.node.server.Backend;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;

@Tag("full")
class ReconcilerTest extends RepairFixture {
    private static final byte[] BODY = Data.random(Data.MIB + 77);
    private static final String LIFEPOINT = "Lifepoint";
    private static final String QUEUE = ".misplaced_objects";

    private int splits;

    /** Swift's own layout: the daemon's section, and a pipeline for its client. */
    private Path conf(String... settings) throws IOException {
        return Files.writeString(cluster.etc().resolve("container-reconciler.conf"), """
                [DEFAULT]
                swift_dir = %s
                [container-reconciler]
                %s
                [pipeline:main]
                pipeline = catch_errors proxy-server
                [filter:catch_errors]
                use = egg:swift#catch_errors
                [app:proxy-server]
                use = egg:swift#proxy
                """.formatted(
                        cluster.etc(), String.join("\n", settings)));
    }

    private void reconcile(String... settings) throws Exception {
        try (var host = new ServerProcess(List.of(conf(settings)), cluster.clock())) {
            host.runOnce("container-reconciler");
        }
    }

    private Cluster rings() {
        return new Cluster(cluster.etc(), cluster.clock());
    }

    private Reply callListing(Placement listing, int replica, String method, String... headers) {
        Device device = listing.primaries().get(replica);
        try (var node = new Client(device.port())) {
            return node.call(method, "/" + device.name() + "/" + listing.partition() + listing.path(), null, headers);
        }
    }

    /** Has one replica claim, as after a network split, that the container was made earlier with another policy. */
    private void split(String earlierPolicy) throws IOException {
        Placement listing = rings().placeContainer("AUTH_test", container);
        Data.deleteTree(cluster.folderOf(listing.primaries().getFirst()).resolve("containers"));
        int index =
                rings().conf().policies().byName(earlierPolicy).orElseThrow().index();
        String earlier = Timestamp.of(cluster.clock().instant().minus(Duration.ofMinutes(++splits)))
                .internal();
        callListing(listing, 0, "PUT", Backend.TIMESTAMP, earlier, Backend.POLICY_INDEX, Integer.toString(index))
                .expect(201);
    }

    private void settle() {
        cluster.runOnce("container-replicator");
        cluster.runOnce("container-replicator");
        cluster.runOnce("container-updater");
        // The proxy forgets the old policy.
        cluster.clock().skip(Duration.ofSeconds(6));
    }

    /** Twice, since the tombstones of a move are misplaced rows themselves. */
    private void drain() throws Exception {
        for (int pass = 0; pass < 2; pass++) {
            settle();
            reconcile();
        }
    }

    private void moveTo(String winner) throws Exception {
        split(winner);
        drain();
    }

    private String protectedForAnHour() {
        return "[" + Dates.format(cluster.clock().instant().plus(Duration.ofHours(1))) + "] deletable=no";
    }

    /** As a proxy would that takes the container's policy for another. */
    private void writeUnderRep3(String method, String name, byte[] body) throws IOException {
        if (method.equals("PUT")) {
            cluster.putBelowTheProxy("rep3", path(name), body, new Metadata());
        } else {
            cluster.withLayers(layers -> assertThatThrownBy(() -> layers.stored()
                            .delete(
                                    cluster.locate("rep3", path(name)).key(),
                                    WriteOptions.at(Timestamp.of(cluster.clock().instant()))))
                    .isInstanceOf(StoreException.NotFound.class));
        }
    }

    private List<Path> filesWithBytes() throws IOException {
        return cluster.filesIn("objects").stream()
                .filter(file ->
                        file.toString().endsWith(".data") && file.toFile().length() > 0)
                .toList();
    }

    private void reserve(String text, String replacement) {
        IntStream.rangeClosed(1, 4).forEach(node -> cluster.edit("object-" + node + ".conf", text, replacement));
        cluster.restartAll();
    }

    private List<JsonNode> queue() {
        List<JsonNode> entries = new ArrayList<>();
        for (JsonNode hour : rows(rings().placeAccount(QUEUE))) {
            entries.addAll(rows(rings().placeContainer(QUEUE, hour.path("name").asText())));
        }
        return entries;
    }

    private List<JsonNode> rows(Placement listing) {
        Reply page = callListing(listing, 0, "GET");
        return page.status() == 404 ? List.of() : page.json().valueStream().toList();
    }

    @ParameterizedTest
    @CsvSource({"rep3, ec42", "ec42, rep3", "ec42, ec104"})
    void objectsWrittenUnderTheLosingPolicyAreMovedWithAllTheirMetadata(String loser, String winner) throws Exception {
        use(loser);
        Spot old = put("café/o", BODY, "Content-Type", "a/b");
        client.post(path("café/o"), "X-Object-Meta-Colour", "grün", "X-Delete-After", "9000")
                .expect(202);
        client.put(path("whole?multipart-manifest=put"), Data.bytes("[{\"path\": \"" + path("café/o") + "\"}]"))
                .expect(201);
        Reply before = client.head(path("café/o"));
        split(winner);
        settle();
        client.get(path("café/o")).expect(404);
        assertThat(queue()).hasSize(2).first().satisfies(entry -> {
            assertThat(entry.path("name").asText()).isEqualTo(old.policy().index() + ":/AUTH_test/" + path("café/o"));
            assertThat(entry.path("content_type").asText()).isEqualTo("application/x-put");
        });

        reconcile("concurrency = 2");
        settle();

        Reply after = client.get(path("café/o")).expect(200);
        assertThat(after.bytes()).isEqualTo(BODY);
        for (String header : List.of("Etag", "Content-Type", "X-Object-Meta-Colour", "X-Delete-At", "X-Timestamp")) {
            assertThat(after.header(header)).isNotNull().isEqualTo(before.header(header));
        }
        assertThat(client.get(path("whole")).bytes()).isEqualTo(BODY);
        Reply listing = client.get(container + "?format=json");
        assertThat(listing.header("X-Storage-Policy")).isEqualTo(winner);
        assertThat(listing.json().findValuesAsText("bytes")).containsExactly("" + BODY.length, "" + BODY.length);
        assertThat(old.holders()).isEmpty();
        assertThat(queue()).isEmpty();
    }

    @Test
    @Tag("swift")
    void swiftsReconcilerDrainsOurQueue() throws Exception {
        use("rep3");
        Spot first = put("first", BODY);
        split("ec42");
        settle();
        runSwift("ContainerReconciler(readconf(sys.argv[2], 'container-reconciler')).reconcile()");
        assertThat(client.get(path("first")).bytes()).isEqualTo(BODY);
        assertThat(first.holders()).isEmpty();
        assertThat(queue()).isEmpty();
    }

    @Test
    @Tag("swift")
    void anEntryThatSwiftQueuedIsDrained() throws Exception {
        use("rep3");
        put("o", BODY);
        String written = client.head(path("o")).header("X-Timestamp");
        // The container starts afresh without the row, so that no replicator of ours has anything to queue.
        Placement listing = rings().placeContainer("AUTH_test", container);
        for (Device device : listing.primaries()) {
            Data.deleteTree(cluster.folderOf(device).resolve("containers"));
        }
        split("ec42");
        settle();
        assertThat(queue()).isEmpty();

        runSwift("add_to_reconciler_queue(Ring(sys.argv[1], ring_name='container'), 'AUTH_test', '" + container
                + "', 'o', 0, '" + written + "', 'PUT')");
        reconcile();

        assertThat(client.get(path("o")).bytes()).isEqualTo(BODY);
    }

    private void runSwift(String statement) throws IOException {
        String script = """
                import sys
                from swift.common.utils import readconf, set_swift_dir
                from swift.common.storage_policy import reload_storage_policies
                set_swift_dir(sys.argv[1])
                reload_storage_policies()
                from swift.common.ring import Ring
                from swift.container.reconciler import ContainerReconciler, add_to_reconciler_queue
                """;
        Programs.run(
                Map.of(),
                cluster.etc(),
                Programs.PYTHON,
                "-c",
                script + statement,
                cluster.etc().toString(),
                conf().toString());
    }

    @Test
    void aLargeObjectThatWasGivenAnotherTypeKeepsThatAndItsListedSize() throws Exception {
        use("rep3");
        put("part", BODY);
        client.put(path("whole?multipart-manifest=put"), Data.bytes("[{\"path\": \"" + path("part") + "\"}]"))
                .expect(201);
        client.post(path("whole"), "Content-Type", "second/type").expect(202);
        moveTo("ec42");

        JsonNode row =
                client.get(container + "?format=json&prefix=whole").json().path(0);
        assertThat(row.path("content_type").asText()).isEqualTo("second/type");
        assertThat(row.path("bytes").asInt()).isEqualTo(BODY.length);
    }

    @ParameterizedTest
    @CsvSource({"'[] reps=3, deletable=no', 403", "'[] reps=5:2, deletable=no', 403", "'[] reps=5:2', 405"})
    void lifepointsMoveWithTheirObjectAndLeaveNoBytesBehind(String lifepoints, int toDelete) throws Exception {
        use("rep3");
        Spot born = put("born", BODY, LIFEPOINT, lifepoints, "Allow", "GET");
        Spot converted = put("converted", BODY);
        client.post(path("converted"), LIFEPOINT, lifepoints, "Allow", "GET").expect(202);
        cluster.runOnce("health-processor");

        moveTo("ec42");

        for (String name : List.of("born", "converted")) {
            Reply moved = client.get(path(name)).expect(200);
            assertThat(moved.bytes()).isEqualTo(BODY);
            assertThat(moved.header(LIFEPOINT)).isEqualTo(lifepoints);
            client.delete(path(name)).expect(toDelete);
        }
        assertThat(born.holders()).isEmpty();
        assertThat(converted.holders()).isEmpty();
        assertThat(filesWithBytes()).hasSize(2 * 6);
        cluster.runOnce("health-processor");
        assertThat(filesWithBytes()).hasSize(2 * (lifepoints.contains("5:2") ? 7 : 3));
        assertThat(client.get(container).text()).isEqualTo("born\nconverted\n");
        assertThat(cluster.filesIn("protected")).isEmpty();
        assertThat(queue()).isEmpty();
    }

    @Test
    void aProtectedObjectSurvivesBeingMovedThereAndBack() throws Exception {
        use("rep3");
        put("o", BODY, LIFEPOINT, "[] reps=5:2, deletable=no");
        moveTo("ec42");
        cluster.runOnce("health-processor");
        moveTo("rep3");

        assertThat(client.get(path("o")).expect(200).bytes()).isEqualTo(BODY);
        assertThat(filesWithBytes()).hasSize(3);
        client.delete(path("o")).expect(403);
    }

    @Test
    void aProtectedObjectOutlastsWhatClientsDidWhileItReadAsMissing() throws Exception {
        use("rep3");
        put("deleted", BODY, LIFEPOINT, "[] deletable=no");
        Spot covered = put("covered", BODY, LIFEPOINT, "[] deletable=no");
        Spot lapsing = put("lapsing", BODY, LIFEPOINT, protectedForAnHour());
        split("ec42");
        settle();
        client.delete(path("deleted")).expect(404);
        put("covered", Data.bytes("new"));
        put("lapsing", Data.bytes("new"));

        drain();
        assertThat(client.get(path("deleted")).expect(200).bytes()).isEqualTo(BODY);
        assertThat(client.get(path("covered")).text()).isEqualTo("new");
        assertThat(covered.holders()).hasSize(3);
        assertThat(lapsing.holders()).hasSize(3);

        client.delete(path("covered")).expect(204);
        cluster.clock().skip(Duration.ofHours(2));
        drain();
        assertThat(client.get(path("covered")).expect(200).bytes()).isEqualTo(BODY);
        assertThat(client.get(path("lapsing")).text()).isEqualTo("new");
        assertThat(lapsing.holders()).isEmpty();
        assertThat(queue()).isEmpty();
    }

    @Test
    void aMisplacedUploadWaitsForProtectionToEndAndAMisplacedDeleteIsDropped() throws Exception {
        use("ec42");
        put("replaced", BODY, LIFEPOINT, protectedForAnHour());
        put("deleted", BODY, LIFEPOINT, protectedForAnHour());
        writeUnderRep3("PUT", "replaced", Data.bytes("new"));
        writeUnderRep3("DELETE", "deleted", new byte[0]);

        drain();
        assertThat(client.get(path("replaced")).bytes()).isEqualTo(BODY);
        assertThat(queue()).hasSize(1);

        cluster.clock().skip(Duration.ofHours(2));
        drain();
        assertThat(client.get(path("replaced")).text()).isEqualTo("new");
        assertThat(client.get(path("deleted")).bytes()).isEqualTo(BODY);
        assertThat(queue()).isEmpty();
    }

    @Test
    void aLifepointThatDeletesTheMisplacedCopySparesANewerObject() throws Exception {
        use("rep3");
        Spot old = put(
                "o",
                BODY,
                LIFEPOINT,
                "[" + Dates.format(cluster.clock().instant().plus(Duration.ofDays(2))) + "] reps=3, [] delete");
        split("ec42");
        settle();
        put("o", Data.bytes("new"));
        cluster.clock().skip(Duration.ofDays(3));
        client.login("test:tester", "testing");
        cluster.runOnce("health-processor");
        assertThat(old.holders()).isEmpty();

        drain();

        assertThat(client.get(path("o")).text()).isEqualTo("new");
    }

    @Test
    void whatClientsDidSinceWinsOverTheMisplacedCopy() throws Exception {
        use("rep3");
        List<Spot> old = List.of(put("rewritten", BODY), put("deleted", BODY));
        split("ec42");
        settle();
        put("rewritten", Data.bytes("new"));
        client.delete(path("deleted")).expect(404);

        reconcile();

        assertThat(client.get(path("rewritten")).text()).isEqualTo("new");
        client.get(path("deleted")).expect(404);
        assertThat(old).allSatisfy(spot -> assertThat(spot.holders()).isEmpty());
    }

    @Test
    void aMisplacedDeleteReachesTheObjectAndLaterPassesUndoNothing() throws Exception {
        use("rep3");
        put("kept", BODY);
        put("gone", BODY);
        split("ec42");
        settle();
        reconcile();
        client.get(path("gone")).expect(200);
        // As a proxy that still goes by the old policy would send it.
        Placement listing = rings().placeContainer("AUTH_test", container);
        var row = new Placement(listing.path() + "/gone", listing.ring(), listing.partition(), listing.primaries());
        callListing(
                        row,
                        1,
                        "DELETE",
                        Backend.TIMESTAMP,
                        Timestamp.of(cluster.clock().instant()).internal(),
                        Backend.POLICY_INDEX,
                        "0")
                .expect(204);

        drain();

        client.get(path("gone")).expect(404);
        assertThat(client.get(container).text()).isEqualTo("kept\n");
        assertThat(client.get(path("kept")).bytes()).isEqualTo(BODY);
        assertThat(queue()).isEmpty();
    }

    @Test
    void theMisplacedCopyStaysUntilTheRightPolicyHasTakenIt() throws Exception {
        use("rep3");
        Spot old = put("o", BODY);
        split("ec42");
        settle();
        reserve("mount_check", "fallocate_reserve = 100%\nmount_check");
        reconcile();
        assertThat(old.holders()).hasSize(3);

        reserve("100%", "1%");
        // The queue's container is no longer the current hour's.
        cluster.clock().skip(Duration.ofHours(2));
        reconcile();

        assertThat(client.get(path("o")).bytes()).isEqualTo(BODY);
        assertThat(old.holders()).isEmpty();
    }

    @Test
    void processesShareTheQueueAndItsEmptyContainersGoInTheEnd() throws Exception {
        use("rep3");
        IntStream.range(0, 6).forEach(number -> put("o" + number, new byte[1]));
        split("ec42");
        settle();
        long odd = IntStream.range(0, 6)
                .filter(number -> new BigInteger(spot("o" + number).hash(), 16).testBit(0))
                .count();

        reconcile("processes = 2", "process = 0");
        assertThat(queue()).hasSize((int) odd);
        reconcile("processes = 2", "process = 1");
        assertThat(queue()).isEmpty();

        cluster.clock().skip(RECLAIM_AGE.plusHours(1));
        reconcile();
        assertThat(rows(rings().placeAccount(QUEUE))).isEmpty();
    }
}
