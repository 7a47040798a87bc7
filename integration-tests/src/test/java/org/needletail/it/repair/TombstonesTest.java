package org.needletail.it.repair;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.cluster.Cluster;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.node.reclaim.Unquarantine.Outcome;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;

/** However long a device has been away, what was deleted meanwhile stays deleted. */
@Tag("slow")
class TombstonesTest extends RepairFixture {
    private void passes(int rounds) {
        for (int round = 0; round < rounds; round++) {
            List.of(daemon(), "container-replicator").forEach(cluster::runOnce);
        }
    }

    private void eightDaysOfPasses() {
        for (Duration time : List.of(Duration.ofDays(1), RECLAIM_AGE)) {
            cluster.clock().skip(time);
            passes(2);
        }
        client.login("test:tester", "testing");
    }

    /** Gone from every disk, and its tombstones too. */
    private void assertGoneForGood(Spot spot) throws IOException {
        passes(4);
        assertThat(contents(spot)).isEmpty();
        client.get(path("o"), "X-Newest", "true").expect(404);
        assertThat(client.get(container).text()).doesNotContain("o\n");
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void theyWaitForAPrimaryThatIsAway(String policyName) throws IOException {
        use(policyName);
        Spot spot = put("o", Data.random(10));
        passes(1);
        int away = TestCluster.nodeOf(spot.primary(0));
        cluster.stop(away);
        client.delete(path("o")).expect(204);

        eightDaysOfPasses();
        cluster.start(away);

        client.get(path("o")).expect(404);
        assertGoneForGood(spot);
        assertThat(cluster.filesIn("stale")).isEmpty();
    }

    @Test
    void theyWaitForAHandoffThatIsAway() throws IOException {
        use("rep3");
        passes(1);
        Device handoff = putOnHandoff("o", Data.random(10));
        cluster.unmount(handoff);
        client.delete(path("o")).expect(204);

        eightDaysOfPasses();
        cluster.mount(handoff);

        assertGoneForGood(spot("o"));
    }

    @Test
    void theyOutlastAClusterThatWasSwitchedOffBeforeRepair() throws IOException {
        use("rep3");
        Spot spot = put("o", Data.random(10));
        put("kept", Data.random(10));
        passes(2);
        cluster.unmount(spot.primary(0));
        client.delete(path("o")).expect(204);
        cluster.mount(spot.primary(0));

        cluster.clock().skip(RECLAIM_AGE.plusDays(1));
        cluster.restartAll();
        client.login("test:tester", "testing");

        client.get(path("kept")).expect(200);
        assertGoneForGood(spot);
        assertThat(cluster.filesIn("stale")).isEmpty();
    }

    @Test
    void aDeletedRowAndAClearedHeaderWaitForADatabaseThatIsAway() throws IOException {
        use("rep3");
        put("o", Data.random(10));
        client.post(container, "X-Container-Read", ".r:*").expect(204);
        passes(1);
        Device away = listingPrimary();
        cluster.unmount(away);
        client.delete(path("o")).expect(204);
        client.post(container, "X-Remove-Container-Read", "x").expect(204);
        deleteSavedUpdates();

        eightDaysOfPasses();
        cluster.mount(away);
        passes(3);

        assertListingIsEmptyAndPrivate();
    }

    @Test
    void aDeviceThatHasLeftTheRingHoldsNoneBack() throws IOException {
        use("rep3");
        Spot spot = put("o", Data.random(10));
        Device dead = spot.placement().handoffs().next();
        cluster.unmount(dead);
        client.delete(path("o")).expect(204);
        eightDaysOfPasses();
        assertThat(contents(spot)).hasSize(3);

        cluster.ring("object", "remove", "d" + dead.id());
        cluster.ring("object", "rebalance");

        assertGoneForGood(spot("o"));
    }

    @Test
    void anOldDiskThatIsMountedAgainHasWhatCannotBeJudgedSetAside() throws IOException {
        use("rep3");
        Spot spot = put("o", Data.random(10));
        Device device = spot.primary(0);
        Spot kept = put(nameOn(device), Data.random(10));
        passes(1);
        Path drawer = swapForEmpty(device);
        client.delete(path("o")).expect(204);
        eightDaysOfPasses();
        assertThat(contents(spot)).isEmpty();

        swapBack(device, drawer);

        callNode(spot, device, "GET", spot.placement().path(), null).expect(507);
        cluster.runOnce(daemon(), TestCluster.nodeOf(device));
        callNode(kept, device, "GET", kept.placement().path(), null).expect(200);
        assertGoneForGood(spot);
        assertThat(cluster.filesIn("stale"))
                .filteredOn(file -> file.toString().endsWith(".data"))
                .hasSize(1);

        assertThat(cluster.unquarantine(false)).isEmpty();
        assertThat(cluster.unquarantine(true)).containsOnlyKeys(Outcome.PUT_BACK);
        client.get(path("o"), "X-Newest", "true").expect(200);
    }

    @Test
    void anOldDiskThatIsMountedAgainRevivesNoRowOrHeader() throws IOException {
        use("rep3");
        put("o", Data.random(10));
        client.post(container, "X-Container-Read", ".r:*").expect(204);
        passes(1);
        Device device = listingPrimary();
        Path drawer = swapForEmpty(device);
        passes(1);
        client.delete(path("o")).expect(204);
        client.post(container, "X-Remove-Container-Read", "x").expect(204);
        eightDaysOfPasses();

        swapBack(device, drawer);
        passes(2);

        assertListingIsEmptyAndPrivate();
        assertThat(cluster.filesIn("stale")).anyMatch(file -> file.toString().endsWith(".db"));
    }

    @Test
    void anOldSavedUpdateListsNoDeletedObjectButDoesListALiveOne() throws IOException {
        use("rep3");
        List<Device> listing = listingPrimaries();
        cluster.unmount(listing.getFirst());
        put("o", Data.random(10));
        put("kept", Data.random(10));
        cluster.mount(listing.getFirst());
        client.delete(path("o")).expect(204);
        eightDaysOfPasses();
        assertThat(cluster.filesIn("async_pending")).isNotEmpty();

        cluster.runOnce("object-updater");
        passes(1);

        assertThat(cluster.filesIn("async_pending")).isEmpty();
        assertThat(client.get(container).text()).isEqualTo("kept\n");
    }

    @Test
    void anOldDiskIsJudgedThoughAnotherWasDownWhileTombstonesWereReclaimed() throws IOException {
        use("rep3");
        Spot spot = put("o", Data.random(10));
        put(nameOn(spot.primary(0)), Data.random(10));
        passes(2);
        Path drawer = swapForEmpty(spot.primary(0));
        client.delete(path("o")).expect(204);
        for (int day = 0; day < 2; day++) {
            cluster.clock().skip(Duration.ofDays(1));
            passes(2);
        }
        cluster.unmount(spot.placement().handoffs().next());
        cluster.clock().skip(Duration.ofDays(6));
        passes(3);
        assertThat(contents(spot)).isEmpty();

        swapBack(spot.primary(0), drawer);
        client.login("test:tester", "testing");

        assertGoneForGood(spot);
    }

    @Test
    void anOldDiskWithoutAWatermarkIsJudgedToo() throws IOException {
        use("rep3");
        Spot spot = put("o", Data.random(10));
        Path drawer = swapForEmpty(spot.primary(0));
        Data.deleteTree(drawer.resolve("repair"));
        client.delete(path("o")).expect(204);
        eightDaysOfPasses();
        assertThat(contents(spot)).isEmpty();

        swapBack(spot.primary(0), drawer);

        assertGoneForGood(spot);
    }

    @Test
    void aNewDiskServesAtOnceThoughTombstonesHaveBeenReclaimed() throws IOException {
        use("rep3");
        Spot spot = put("first", Data.random(10));
        eightDaysOfPasses();
        swapForEmpty(spot.primary(0));
        cluster.clock().skip(Duration.ofSeconds(2));

        put("first", Data.random(10));
        cluster.clock().skip(Duration.ofSeconds(2));

        callNode(spot, spot.primary(0), "GET", spot.placement().path(), null).expect(200);
    }

    @Test
    void anOldDiskSetsNothingAsideWhileAPrimaryThatMayHaveItIsDown() throws IOException {
        use("rep3");
        Spot spot = put("o", Data.random(10));
        passes(1);
        Path drawer = swapForEmpty(spot.primary(0));
        eightDaysOfPasses();
        cluster.wipe(spot.primary(1));
        cluster.unmount(spot.primary(2));

        swapBack(spot.primary(0), drawer);
        cluster.runOnce(daemon(), TestCluster.nodeOf(spot.primary(0)));
        assertThat(cluster.filesIn("stale")).noneMatch(file -> file.toString().endsWith(".data"));

        cluster.mount(spot.primary(2));
        passes(2);
        assertExactlyOnPrimaries(spot);
    }

    @Test
    void aLateExpiryIsRepeatedUntilAPrimaryThatWasAwayHasIt() throws IOException {
        use("rep3");
        Spot spot = put("o", Data.random(10), "X-Delete-After", "60");
        List.of("object-updater", "container-updater").forEach(cluster::runOnce);
        eightDaysOfPasses();
        cluster.unmount(spot.primary(0));
        cluster.runOnce("object-expirer");
        passes(2);

        cluster.mount(spot.primary(0));
        passes(2);
        List.of("object-expirer", "object-updater").forEach(cluster::runOnce);

        assertGoneForGood(spot);
    }

    private void assertListingIsEmptyAndPrivate() {
        var placement = new Cluster(cluster.etc(), cluster.clock()).placeContainer("AUTH_test", container);
        for (Device replica : placement.primaries()) {
            try (var node = new Client(replica.port())) {
                var listing = node.get("/" + replica.name() + "/" + placement.partition() + placement.path());
                assertThat(listing.expect(200).text()).isEqualTo("[]");
                assertThat(listing.headers().has("X-Container-Read")).isFalse();
            }
        }
    }

    private void deleteSavedUpdates() throws IOException {
        for (Path file : cluster.filesIn("async_pending")) {
            Files.delete(file);
        }
    }

    private List<Device> listingPrimaries() {
        return new Cluster(cluster.etc(), cluster.clock())
                .placeContainer("AUTH_test", container)
                .primaries();
    }

    private Device listingPrimary() {
        return listingPrimaries().getFirst();
    }

    private Path swapForEmpty(Device device) throws IOException {
        Path drawer = Files.move(cluster.folderOf(device), cluster.root().resolve("drawer"));
        Files.createDirectory(cluster.folderOf(device));
        return drawer;
    }

    private void swapBack(Device device, Path drawer) throws IOException {
        Data.deleteTree(cluster.folderOf(device));
        Files.move(drawer, cluster.folderOf(device));
        cluster.clock().skip(Duration.ofSeconds(2));
    }
}
