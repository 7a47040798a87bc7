package org.needletail.it.repair;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Placement;
import org.needletail.common.Timestamp;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;

/** Losses, and the passes that make them good. */
@Tag("slow")
class HealingTest extends RepairFixture {
    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void anEmptiedNodeIsRefilledWithWhatItLost(String policyName) throws IOException {
        use(policyName);
        Map<Spot, Object> before = new HashMap<>();
        for (int length : new int[] {0, 1, 5, 4096, Data.MIB - 1, Data.MIB, 2 * Data.MIB + 7}) {
            String name = "ü 漢/" + length;
            Spot spot = put(name, Data.random(length), "X-Object-Meta-Grüße", "voilà 漢字 Ã©");
            if (length % 2 == 1) {
                client.post(path(name), "Content-Type", "text/é", "X-Object-Meta-Later", "é")
                        .expect(202);
            }
            before.put(spot, contents(spot));
        }
        for (Device device : spot("any").placement().ring().devices()) {
            if (TestCluster.nodeOf(device) == 2) {
                cluster.wipe(device);
            }
        }

        repair();

        for (Spot spot : before.keySet()) {
            assertThat(contents(spot)).isEqualTo(before.get(spot));
        }
    }

    @ParameterizedTest
    @CsvSource({"ec42, 2", "ec104, 4"})
    void lossesSideBySideAreRebuiltByOneNeighbourAlone(String policyName, int lost) throws IOException {
        use(policyName);
        Spot spot = put("o", Data.random(Data.MIB + 3));
        Object before = contents(spot);
        for (int index = 1; index <= lost; index++) {
            cluster.wipe(spot.primary(index));
        }

        cluster.runOnce(daemon(), TestCluster.nodeOf(spot.primary(0)));

        assertThat(contents(spot)).isEqualTo(before);
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void aFlippedBitIsFoundAndMended(String policyName) throws IOException {
        use(policyName);
        Spot spot = put("o", Data.random(3 * Data.MIB));
        Object before = contents(spot);
        Data.flipBit(spot.dataOn(spot.primary(1)), 400_000);

        cluster.runOnce("object-auditor");
        assertThat(cluster.filesIn("quarantined")).hasSize(1);
        assertThat(spot.holders()).doesNotContain(spot.primary(1));
        repair();

        assertThat(contents(spot)).isEqualTo(before);
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void whatANodeMissedArrivesThereAndNothingDeletedComesBack(String policyName) throws IOException {
        use(policyName);
        List<String> names = IntStream.range(0, 16).mapToObj(i -> "o" + i).toList();
        names.subList(0, 12).forEach(name -> put(name, Data.bytes("old")));
        cluster.stop(3);
        names.subList(0, 4).forEach(name -> client.delete(path(name)).expect(204));
        names.subList(4, 8)
                .forEach(name ->
                        client.post(path(name), "X-Object-Meta-Seen", "yes").expect(202));
        names.subList(8, 16).forEach(name -> put(name, Data.bytes("newer")));
        repair();
        cluster.start(3);

        repair();
        Stream.of("object-updater", "container-replicator", "container-updater", "account-replicator")
                .forEach(cluster::runOnce);

        for (String name : names) {
            assertExactlyOnPrimaries(spot(name));
            client.get(path(name)).expect(names.indexOf(name) < 4 ? 404 : 200);
        }
        assertThat(cluster.filesIn("async_pending")).isEmpty();
        var rings = new Cluster(cluster.etc(), cluster.clock());
        assertEveryReplicaSays(rings.placeContainer("AUTH_test", container), "X-Container", 12, 4 * 3 + 8 * 5);
        assertEveryReplicaSays(rings.placeAccount("AUTH_test"), "X-Account", 12, 4 * 3 + 8 * 5);
    }

    private static void assertEveryReplicaSays(Placement listing, String prefix, int objects, int bytes) {
        for (Device device : listing.primaries()) {
            try (var node = new Client(device.port())) {
                assertThat(node.head("/" + device.name() + "/" + listing.partition() + listing.path())
                                .headers()
                                .asMap())
                        .containsEntry(prefix + "-Object-Count", Integer.toString(objects))
                        .containsEntry(prefix + "-Bytes-Used", Integer.toString(bytes));
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void aFailedDriveSendsItsCopyToAHandoffButANodeThatIsDownDoesNot(String policyName) throws IOException {
        use(policyName);
        Spot spot = put("o", Data.random(5000));
        Object copy = contents(spot, spot.primary(0));
        Device handoff = spot.placement().handoffs().next();
        cluster.stop(TestCluster.nodeOf(spot.primary(0)));
        repair();
        assertThat(spot.holders())
                .containsExactlyInAnyOrderElementsOf(spot.placement().primaries());

        cluster.startAll().unmount(spot.primary(0));
        repair();
        repair();
        assertThat(contents(spot, handoff)).isEqualTo(copy);

        cluster.mount(spot.primary(0));
        repair();
        assertExactlyOnPrimaries(spot);
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void anExpiredObjectIsMovedAndRebuiltUnchanged(String policyName) throws IOException {
        use(policyName);
        Device handoff = putOnHandoff("o", Data.random(5000), "X-Delete-After", "100");
        Spot spot = spot("o");
        List<Object> before = List.of(contents(spot, handoff), contents(spot, spot.primary(1)));
        cluster.wipe(spot.primary(1));
        cluster.clock().skip(Duration.ofHours(1));

        repair();

        assertThat(List.<Object>of(contents(spot, spot.primary(0)), contents(spot, spot.primary(1))))
                .isEqualTo(before);
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void dataWithAnOffsetBesideAPostIsSynced(String policyName) throws IOException {
        use(policyName);
        Spot spot = put("o", Data.random(5000));
        String timestamp = client.head(path("o")).header("X-Timestamp");
        for (Device device : spot.placement().primaries()) {
            replace(spot, device, Files.readAllBytes(spot.dataOn(device)), Timestamp.parse(timestamp + "_2"));
        }
        client.post(path("o"), "Content-Type", "c/d").expect(202);
        Object before = contents(spot);
        cluster.wipe(spot.primary(0));
        deleteFiles(spot, spot.primary(1), ".meta");

        repair();

        assertThat(contents(spot)).isEqualTo(before);
    }
}
