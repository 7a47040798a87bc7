package org.needletail.it.lifepoints;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.cluster.Cluster;
import org.needletail.common.Json;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.it.fixture.Spot;
import org.needletail.lifepoints.Retention;
import org.needletail.node.server.Backend;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.testkit.Reply;
import org.needletail.transport.Exchange;
import org.needletail.transport.Headers;
import org.needletail.transport.Response;

/** Protection against writes that overlap it in time, and against nodes that have missed it. */
@Tag("slow")
class ProtectionRaceTest extends LifepointFixture {
    private static final String UNDELETABLE = "[] deletable=no";
    private static final String ACCOUNT = "/v1/AUTH_test";

    private Headers postOf(String lifepoints) {
        cluster.clock().skip(Duration.ofSeconds(1));
        var now = Timestamp.of(cluster.clock().instant());
        return Headers.of(new Retention(now, lifepoints).storeIn(new Metadata()))
                .set(Backend.TIMESTAMP, now.internal());
    }

    /** Gives the status of an upload of {@link #LARGE} whose body comes only after the action. */
    private int uploadAround(Runnable action, String lifepoints) throws IOException {
        try (Exchange upload = client.start(
                "PUT",
                path("o"),
                "Content-Length",
                Integer.toString(LARGE.length),
                "Expect",
                "100-continue",
                LIFEPOINT,
                lifepoints)) {
            assertThat(upload.awaitAnswer().status()).isEqualTo(100);
            action.run();
            upload.endBody(Unpooled.wrappedBuffer(LARGE));
            try (Response answer = upload.awaitAnswer()) {
                return answer.status();
            }
        }
    }

    private List<Device> primariesOf(String account, String name) {
        return new Cluster(cluster.etc(), cluster.clock())
                .placeContainer(account, name)
                .primaries();
    }

    private void deleteAccount(int status) {
        try (var admin = new Client(cluster.port()).login("admin:admin", "admin")) {
            admin.delete(ACCOUNT).expect(status);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void aShorterProtectionThatOneNodeTookYieldsToTheLongerThatWasAcknowledged(String policyName) throws IOException {
        cluster.eventual().restartAll();
        use(policyName);
        client.put(path("o"), SMALL).expect(201);
        Spot spot = home("o");
        without(spot, () -> client.post(path("o"), LIFEPOINT, UNDELETABLE).expect(202), 0);
        tellOnly(spot, 0, "POST", postOf(in(1) + "deletable=no, [] delete"), 202);

        skipDays(1);
        process();
        client.delete(path("o")).expect(403);
        settle();
        settle();

        without(
                spot,
                () -> assertThat(client.head(path("o")).header(LIFEPOINT)).isEqualTo(UNDELETABLE),
                IntStream.range(1, spot.placement().primaries().size()).toArray());
        assertHolds("o", SMALL);
        assertNothingSetAside();
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void anUploadUnderWayDoesNotReplaceWhatHasBecomeProtected(String policyName) throws IOException {
        use(policyName);

        assertThat(uploadAround(() -> put("o", SMALL, "").expect(201), "")).isEqualTo(201);
        assertThat(uploadAround(
                        () -> client.post(path("o"), LIFEPOINT, UNDELETABLE).expect(202), ""))
                .isEqualTo(503);

        settle();
        assertHolds("o", SMALL);
        assertNothingSetAside();
    }

    @Test
    void aProtectedUploadThatADeleteHasOvertakenIsNotAcknowledged() throws IOException {
        assertThat(uploadAround(() -> client.delete(path("o")).expect(404), UNDELETABLE))
                .isEqualTo(503);

        assertNothingSetAside();
    }

    @Test
    void aPostDuringAProtectedUploadDoesNotTakeItsProtection() throws IOException {
        client.put(path("o"), SMALL).expect(201);

        assertThat(uploadAround(
                        () -> client.post(path("o"), LIFEPOINT, "[] delete").expect(202), UNDELETABLE))
                .isEqualTo(201);

        settle();
        client.delete(path("o")).expect(403);
        assertHolds("o", LARGE);
    }

    @Test
    void aNodeThatMissedTheProtectionIsNotToldToMakeItAManifest() throws IOException {
        use("rep3");
        client.put(path("o"), SMALL).expect(201);
        without(home("o"), () -> client.post(path("o"), LIFEPOINT, UNDELETABLE).expect(202), 0);

        client.post(path("o"), "X-Object-Manifest", path("none")).expect(403);

        settle();
        assertHolds("o", SMALL);
    }

    @Test
    void aBodyThatBecameProtectedDuringADeleteIsSetAside() throws IOException {
        put("o", SMALL, "[] reps=2").expect(201);
        tellOnly(body("o"), 0, "POST", postOf("[] reps=2, deletable=no"), 202);

        client.delete(path("o")).expect(204);

        await().untilAsserted(() -> assertThat(cluster.filesIn("protected"))
                .filteredOn(file -> file.toString().endsWith(".data"))
                .singleElement()
                .satisfies(file -> assertThat(file).hasBinaryContent(SMALL)));
    }

    @Test
    void anAccountIsNotDeletedOnTheWordOfOneReplicaThatMissedItsHold() throws IOException {
        List<Device> keepers = primariesOf(".lifepoints-holds", "AUTH_test");
        client.post(container, LIFEPOINT, in(1) + "deletable=no").expect(204);
        cluster.unmount(keepers.get(0));
        client.post(container, LIFEPOINT, UNDELETABLE).expect(204);
        cluster.mount(keepers.get(0));
        skipDays(2);

        cluster.unmount(keepers.get(1));
        deleteAccount(403);
        cluster.unmount(keepers.get(2));
        deleteAccount(503);
    }

    @Test
    void aContainerIsNotDeletedOnTheWordOfTheReplicaThatChangedLast() throws IOException {
        List<Device> keepers = primariesOf("AUTH_test", container);
        cluster.unmount(keepers.get(0));
        client.post(container, LIFEPOINT, UNDELETABLE).expect(204);
        cluster.mount(keepers.get(0));
        cluster.unmount(keepers.get(1));
        cluster.unmount(keepers.get(2));
        client.post(container, "X-Container-Meta-A", "1").expect(503);
        cluster.mount(keepers.get(1));
        cluster.mount(keepers.get(2));

        client.post(container, LIFEPOINT, "").expect(403);
        client.delete(container).expect(403);
    }

    @Test
    void theWalkHoldsTheAccountForAnObjectWhoseProxyDiedFirst() throws IOException {
        use("rep3");
        client.put(path("o"), SMALL).expect(201);
        Headers post = postOf(UNDELETABLE);
        tellOnly(home("o"), 0, "POST", post, 202);
        tellOnly(home("o"), 1, "POST", post, 202);

        process();

        deleteAccount(403);
    }

    @Test
    void aVersionedSegmentIsProtectedThoughItsLinkAlreadyWas() {
        use("rep3");
        client.post(container, "X-Versions-Enabled", "true").expect(204);
        put("part", SMALL, in(1) + "reps=3, [] delete").expect(201);
        Headers post = postOf(UNDELETABLE);
        for (int primary = 0; primary < 3; primary++) {
            tellOnly(home("part"), primary, "POST", post, 202);
        }
        put("whole?multipart-manifest=put", Json.write(List.of(Map.of("path", path("part")))), UNDELETABLE)
                .expect(201);
        skipDays(2);
        process();
        assertHolds("whole", SMALL);
    }

    @Test
    void aLongerProtectionWinsThoughALaterPostOvertookIt() {
        use("rep3");
        client.put(path("o"), SMALL).expect(201);
        Headers longer = postOf(UNDELETABLE);
        Headers shorter = postOf(in(1) + "deletable=no, [] delete");
        for (int primary = 0; primary < 3; primary++) {
            tellOnly(home("o"), primary, "POST", shorter, 202);
            tellOnly(home("o"), primary, "POST", longer, 202);
        }
        settle();
        assertThat(client.head(path("o")).expect(200).header(LIFEPOINT)).isEqualTo(UNDELETABLE);
        client.delete(path("o")).expect(403);
    }

    @ParameterizedTest
    @ValueSource(strings = {"X-Object-Meta-A", LIFEPOINT})
    void aPostAtTheSameInstantDoesNotTakeAcknowledgedProtection(String otherHeader) throws Exception {
        use("rep3");
        try (var threads = Executors.newVirtualThreadPerTaskExecutor();
                var other = new Client(cluster.port()).login("test:tester", "testing")) {
            for (int round = 0; round < 25; round++) {
                String object = path("o" + round);
                client.put(object, SMALL).expect(201);
                Future<Reply> rival = threads.submit(() -> other.post(object, otherHeader, in(1) + "deletable=no"));
                client.post(object, LIFEPOINT, UNDELETABLE).expect(202);
                assertThat(rival.get().status()).isIn(202, 403, 409, 503);
                assertThat(client.head(object).header(LIFEPOINT)).isEqualTo(UNDELETABLE);
            }
        }
    }
}
