package org.needletail.it.monitor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.needletail.it.monitor.Watch.problemsIn;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.needletail.common.Timestamp;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.monitor.locate.Location;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.transport.Http;

@Tag("slow")
class LostObjectsTest {
    private final TestCluster cluster = TestCluster.started();
    private final Watch watch = new Watch(cluster);
    private final Client client = cluster.client();

    @AfterEach
    void stop() throws IOException {
        watch.close();
        cluster.close();
    }

    private List<String> lost() {
        return watch.losses().list().lost().stream()
                .map(object -> object.path().substring(object.path().lastIndexOf('/') + 1)
                        + (object.missing() ? " missing" : " incomplete"))
                .sorted()
                .toList();
    }

    private static void lose(Spot spot, int copies) throws IOException {
        for (int index = 0; index < copies; index++) {
            Data.deleteTree(spot.folderOn(spot.primary(index)));
        }
    }

    @Test
    void aListedObjectThatCannotBeReadIsAProblemUntilItIsWrittenOrDeleted() throws Exception {
        String replicas = client.newContainer("rep3");
        String coded = client.newContainer("ec42");
        Spot gone = watch.store("rep3", replicas + "/gone");
        for (Device device : gone.placement().primaries()) {
            cluster.wipe(device);
        }
        lose(watch.store("rep3", replicas + "/thin"), 2);
        lose(watch.store("ec42", coded + "/broken"), 3);
        lose(watch.store("ec42", coded + "/thin"), 2);
        client.put(replicas + "/moved", new byte[2_000_000], "Lifepoint", "[] reps=4:2")
                .expect(201);
        String moved = "AUTH_test/" + replicas + "/moved";
        await().until(() -> watch.locate(moved).ok());
        Location.Place body = watch.locate(moved).places().get(1);
        for (Location.Copy copy : body.copies()) {
            Data.deleteTree(cluster.root()
                    .resolve("node-" + copy.zone())
                    .resolve(copy.device())
                    .resolve(body.folder()));
        }
        watch.losses().spotCheck();

        cluster.restartAll();
        assertThat(lost()).containsExactly("broken incomplete", "gone missing", "moved incomplete");
        assertThat(problemsIn(watch.status()).getFirst()).startsWith("3 listed objects cannot be read");

        // Silence clears nothing.
        cluster.stop(gone.primary(0).zone());
        watch.losses().spotCheck();
        assertThat(lost()).contains("gone missing");
        cluster.startAll();

        client.put(replicas + "/gone", new byte[1]).expect(201);
        client.delete(coded + "/broken").expect(204);
        cluster.runOnce("listing-auditor");
        assertThat(lost()).containsExactly("moved incomplete");
    }

    @Test
    void aContainerThatHasLostEveryReplicaIsAProblemAndADeletedOneIsNot() throws Exception {
        String kept = client.newContainer("rep3");
        String gone = client.newContainer("rep3");
        String deleted = client.newContainer("rep3");
        await().until(() -> watch.locate("AUTH_test/" + gone).ok());
        client.delete(deleted).expect(204);
        Location.Place place = watch.locate("AUTH_test/" + gone).places().getFirst();
        for (Location.Copy copy : place.copies()) {
            Data.deleteTree(cluster.root()
                    .resolve("node-" + copy.zone())
                    .resolve(copy.device())
                    .resolve(place.folder()));
        }
        cluster.runOnce("listing-auditor");
        assertThat(lost()).containsExactly(gone + " missing");
        assertThat(problemsIn(watch.status()).getFirst())
                .contains("AUTH_test/" + gone)
                .doesNotContain(kept);

        client.put(gone, new byte[0]).expect(201);
        cluster.runOnce("listing-auditor");
        assertThat(lost()).isEmpty();
    }

    @Test
    void everyListingCountsAsCheckedOnlyWhileSomeReplicaOfEachReports() throws Exception {
        assertThat(watch.status().audit().checkedAt()).as("with nothing listed").isNotNull();
        watch.store("rep3", client.newContainer("rep3") + "/object");
        assertThat(watch.status().audit().checkedAt()).isNull();
        await().until(() -> {
            watch.losses().spotCheck();
            return watch.status().audit().checkedAt() != null;
        });

        List.of(1, 2).forEach(cluster::stop);
        assertThat(watch.status().audit().checkedAt()).isNotNull();
        cluster.stop(3);
        assertThat(watch.status().audit().checkedAt()).isNull();
    }

    @Test
    void deletesExpiryConversionsAndServersThatAreDownAreNoLoss() throws Exception {
        String container = client.newContainer("ec42");
        long now = cluster.clock().instant().getEpochSecond();
        lose(watch.store("ec42", container + "/expired", "X-Delete-After", "60"), 3);
        client.put(
                        container + "/converted",
                        new byte[5000],
                        "Lifepoint",
                        "[" + Http.date(now + 60) + "] reps=3, [] reps=2")
                .expect(201);
        Spot deleted = watch.store("ec42", container + "/deleted");
        for (Device device : deleted.placement().primaries()) {
            // As when the listing has not yet heard of the delete.
            Data.deleteTree(deleted.folderOn(device));
        }
        String path = "/" + deleted.primary(0).name() + "/"
                + deleted.placement().partition() + deleted.placement().path();
        try (var node = new Client(deleted.primary(0).port())) {
            node.call(
                            "DELETE",
                            path,
                            new byte[0],
                            "X-Timestamp",
                            Timestamp.of(cluster.clock().instant()).internal(),
                            "X-Backend-Storage-Policy-Index",
                            Integer.toString(deleted.policy().index()))
                    .expect(404);
        }
        cluster.clock().skip(Duration.ofMinutes(2));
        cluster.runOnce("container-updater");

        var busy = new AtomicBoolean(true);
        CompletableFuture<Void> writes = CompletableFuture.runAsync(() -> {
            for (int i = 0; busy.get(); i++) {
                client.put(container + "/busy", new byte[100]).expect(201);
                if (i % 3 == 0) {
                    client.delete(container + "/busy").expect(204);
                }
            }
        });
        CompletableFuture<Void> conversion = CompletableFuture.runAsync(() -> cluster.runOnce("health-processor"));
        try {
            for (int round = 0; round < 3 || !conversion.isDone(); round++) {
                watch.losses().spotCheck();
                assertThat(lost()).isEmpty();
            }
        } finally {
            busy.set(false);
            writes.join();
            conversion.join();
        }

        List.of(1, 2).forEach(cluster::stop);
        watch.losses().spotCheck();
        assertThat(lost()).isEmpty();
    }

    @Test
    void theAuditorRunsWithoutASectionAndGoesThroughEveryPage() throws Exception {
        String container = client.newContainer("rep3");
        IntStream.range(0, 110)
                .parallel()
                .forEach(i -> client.put(container + "/" + i, new byte[0]).expect(201));
        int node = watch.locate("AUTH_test/" + container)
                .places()
                .getFirst()
                .copies()
                .getFirst()
                .zone();
        cluster.edit("container-" + node + ".conf", "[DEFAULT]", "[DEFAULT]\ninterval = 1\nrequests_per_second = 0")
                .restartAll();
        for (Device device :
                cluster.locate("rep3", container + "/0").placement().ring().devices()) {
            cluster.wipe(device);
        }
        cluster.startDaemons();
        await().atMost(Duration.ofMinutes(1))
                .untilAsserted(() -> assertThat(lost()).hasSize(110));
        assertThat(problemsIn(watch.status()).getFirst()).startsWith("At least 110 listed objects");
    }
}
