package org.needletail.it.core;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.it.fixture.Races.atOnce;

import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Placement;
import org.needletail.cluster.wire.OrderedListingWrite;
import org.needletail.common.Md5;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.it.fixture.TestCluster;
import org.needletail.node.server.Backend;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;
import org.needletail.transport.Exchange;

/** Settings, and the creation and deletion of containers, through two proxies of which one's clock is an hour behind. */
@Tag("slow")
class StrongContainersTest {
    private static final String COLOUR = "X-Container-Meta-Colour";
    private static final byte[] NONE = new byte[0];

    @AutoClose
    private final TestCluster cluster = TestCluster.started();

    private final Client client = cluster.client();
    private final String container = client.newContainer("rep3");
    private final Placement placement = cluster.locateContainer(container);

    @AutoClose
    private Client behind;

    @BeforeEach
    void startSecondProxy() throws IOException {
        behind = cluster.secondProxy(Duration.ofHours(-1));
    }

    private void without(int replica, Runnable work) throws IOException {
        cluster.unmount(placement.primaries().get(replica));
        work.run();
        cluster.mount(placement.primaries().get(replica));
    }

    private Reply toReplica(int replica, String method, String... headers) {
        Device device = placement.primaries().get(replica);
        try (var node = new Client(device.port())) {
            return node.call(
                    method, "/" + device.name() + "/" + placement.partition() + placement.path(), null, headers);
        }
    }

    /** As a proxy does that dies after the first step of a delete. */
    private String[] prepareDelete(int... replicas) {
        String[] headers = {
            Backend.TIMESTAMP,
            Timestamp.of(cluster.clock().instant().plusSeconds(1)).internal(),
            Backend.ORDERED,
            "true",
            Backend.INTENT,
            "DELETE",
            Backend.RESERVATION,
            "dead"
        };
        IntStream.of(replicas)
                .forEach(replica ->
                        toReplica(replica, OrderedListingWrite.PREPARE, headers).expect(204));
        return headers;
    }

    private static int anonymously(Client proxy, String path) {
        return proxy.get(path, "X-Auth-Token", null).status();
    }

    @Test
    void aLaterChangeWinsWhateverTheClocksSay() {
        client.post(container, COLOUR, "red").expect(204);
        behind.post(container, COLOUR, "green").expect(204);
        client.post("", "X-Account-Meta-Colour", "red").expect(204);
        behind.post("", "X-Account-Meta-Colour", "green").expect(204);
        assertThat(client.head(container).header(COLOUR)).isEqualTo("green");
        assertThat(client.head("").header("X-Account-Meta-Colour")).isEqualTo("green");

        behind.delete(container).expect(204);
        assertThat(client.get("").text()).doesNotContain(container);
        behind.put(container, NONE).expect(201);
        assertThat(client.head(container).expect(204).header(COLOUR)).isNull();
        assertThat(client.get("").text()).contains(container);
    }

    @Test
    void settingsThatDifferentReplicasMissedAreMergedKeyByKey() throws IOException {
        client.post(container, "X-Container-Read", ".r:*").expect(204);
        client.put(container + "/o", NONE).expect(201);
        without(0, () -> client.post(container, "X-Remove-Container-Read", "x").expect(204));
        without(1, () -> client.put(container, NONE, COLOUR, "red").expect(202));

        for (int i = 0; i < 20; i++) {
            assertThat(client.head(container).headers().asMap())
                    .containsEntry(COLOUR, "red")
                    .doesNotContainKey("X-Container-Read");
            assertThat(anonymously(client, container + "/o")).isEqualTo(401);
        }
    }

    @Test
    void aChangeBindsTheOtherProxyAsSoonAsItIsAcknowledged() {
        client.post(container, "X-Container-Read", ".r:*").expect(204);
        client.put(container + "/o", Data.bytes("old")).expect(201);
        assertThat(anonymously(behind, container + "/o")).isEqualTo(200);

        client.post(container, "X-Remove-Container-Read", "x", "X-Versions-Enabled", "true")
                .expect(204);

        assertThat(anonymously(behind, container + "/o")).isEqualTo(401);
        behind.put(container + "/o", Data.bytes("new")).expect(201);
        assertThat(client.get(container + "?versions&format=json")
                        .json()
                        .valueStream()
                        .map(row -> row.path("hash").asText()))
                .containsExactly(Md5.hex(Data.bytes("new")), Md5.hex(Data.bytes("old")));
    }

    @ParameterizedTest
    @CsvSource({"X-Versions-Enabled, 503, old", "X-Container-Meta-Colour, 201, slow"})
    void anUploadFailsIfASettingThatItWouldHaveObeyedComesMeanwhile(String setting, int status, String left)
            throws IOException {
        client.put(container + "/o", Data.bytes("old")).expect(201);
        try (Exchange upload = behind.start("PUT", container + "/o", "Content-Length", "4", "Expect", "100-continue")) {
            assertThat(upload.awaitAnswer().status()).isEqualTo(100);
            client.post(container, setting, "true").expect(204);
            upload.endBody(Unpooled.wrappedBuffer(Data.bytes("slow")));
            assertThat(upload.awaitAnswer().status()).isEqualTo(status);
        }
        assertThat(client.get(container + "/o").text()).isEqualTo(left);
    }

    @Test
    void anUploadIntoAContainerThatIsDeletedMeanwhileStoresNothing() throws IOException {
        try (Exchange upload = behind.start("PUT", container + "/o", "Content-Length", "4", "Expect", "100-continue")) {
            assertThat(upload.awaitAnswer().status()).isEqualTo(100);
            client.delete(container).expect(204);
            upload.endBody(Unpooled.wrappedBuffer(Data.bytes("slow")));
            assertThat(upload.awaitAnswer().status()).isEqualTo(404);
        }
        client.put(container, NONE).expect(201);
        client.get(container + "/o").expect(404);
    }

    @Test
    void aDeleteThatIsRefusedTakesOnNoReplica() throws IOException {
        client.post(container, COLOUR, "red").expect(204);
        without(0, () -> client.put(container + "/o", NONE).expect(201));

        client.delete(container).expect(409);

        for (int replica = 0; replica < 3; replica++) {
            assertThat(toReplica(replica, "HEAD").expect(204).header(COLOUR)).isEqualTo("red");
        }
    }

    @Test
    void aPolicyThatTooFewNodesKnowCreatesNothing() throws IOException {
        cluster.edit("swift.conf", "[storage-policy:0]", "[storage-policy:7]\nname = new\n\n[storage-policy:0]");
        Files.copy(cluster.etc().resolve("object.ring.gz"), cluster.etc().resolve("object-7.ring.gz"));
        for (int host : List.of(
                TestCluster.PROXY,
                TestCluster.nodeOf(cluster.locateContainer("c").primaries().getFirst()))) {
            cluster.stop(host);
            cluster.start(host);
        }

        client.put("c", NONE, "X-Storage-Policy", "new").expect(400);

        assertThat(cluster.filesIn("containers"))
                .noneMatch(file -> file.endsWith(cluster.hashOf("/AUTH_test/c") + ".db"));
    }

    @Test
    void ofRacingCreationsWithDifferentPoliciesOneWinsEverywhere() {
        for (int round = 0; round < 10; round++) {
            String name = "c" + round;
            List<Integer> statuses = atOnce(
                    2,
                    i -> List.of(client, behind)
                            .get(i)
                            .put(
                                    name,
                                    NONE,
                                    "X-Storage-Policy",
                                    List.of("rep3", "ec42").get(i))
                            .status());
            assertThat(statuses).containsExactlyInAnyOrder(201, 409);
            assertThat(client.head(name).header("X-Storage-Policy"))
                    .isEqualTo(statuses.getFirst() == 201 ? "rep3" : "ec42");
        }
    }

    @Test
    void ofADeleteAndAnUploadThatRaceJustOneSucceeds() {
        for (int round = 0; round < 60; round++) {
            String name = "c" + round;
            long delay = round * 200_000L;
            client.put(name, NONE, COLOUR, "red").expect(201);
            List<Integer> statuses = atOnce(2, i -> {
                LockSupport.parkNanos(i * delay);
                return (i == 0 ? client.put(name + "/o", NONE) : client.delete(name)).status();
            });

            assertThat(statuses).isIn(List.of(201, 409), List.of(404, 204));
            assertThat(client.head(name).header(COLOUR)).isEqualTo(statuses.getFirst() == 201 ? "red" : null);
            client.put(name, NONE);
            client.head(name + "/o").expect(statuses.getFirst() == 201 ? 200 : 404);
        }
    }

    @Test
    void aDeleteWhoseProxyDiesHoldsWritesBackOnlyBriefly() {
        client.post(container, COLOUR, "red").expect(204);
        String[] delete = prepareDelete(0, 1, 2);
        cluster.restartAll();

        client.put(container + "/o", NONE).expect(201);

        toReplica(0, "DELETE", delete).expect(503);
        assertThat(client.head(container).expect(204).header(COLOUR)).isEqualTo("red");
    }

    @Test
    void noWriteIsAcknowledgedWhileAReplicaThatMayHaveTakenADeleteIsAway() throws IOException {
        toReplica(0, "DELETE", prepareDelete(0, 1, 2)).expect(204);

        without(0, () -> client.put(container + "/o", NONE).expect(503));

        client.put(container + "/p", NONE).expect(404);
        client.head(container).expect(404);
    }

    @Test
    void anObjectThatReachesADeletedContainerDoesNotStayHidden() throws IOException {
        client.delete(container).expect(204);
        cluster.putBelowTheProxy("rep3", container + "/late", NONE, new Metadata());
        cluster.runOnce("container-replicator");
        client.head(container).expect(404);

        cluster.clock().skip(Duration.ofHours(2));
        cluster.runOnce("container-replicator");
        cluster.runOnce("container-replicator");

        assertThat(client.get(container).expect(200).text()).isEqualTo("late\n");
    }

    @Test
    void aReplicaThatMissedTheCreationFetchesItWhenItIsNeeded() throws IOException {
        client.put(client.newContainer("ec42") + "/o", NONE).expect(201);
        List<Device> replicas = cluster.locateContainer("c").primaries();
        cluster.stop(TestCluster.nodeOf(replicas.get(0)));
        client.put("c", NONE).expect(201);
        client.put("c/one", NONE).expect(201);
        cluster.start(TestCluster.nodeOf(replicas.get(0)));
        cluster.stop(TestCluster.nodeOf(replicas.get(1)));

        behind.post("c", COLOUR, "red").expect(204);
        behind.put("c/two", NONE).expect(201);
        assertThat(client.get("c").text()).isEqualTo("one\ntwo\n");
    }

    @Test
    void anAccountListsWhatOneOfItsReplicasMissed() throws IOException {
        List<Device> replicas = new Cluster(cluster.etc(), cluster.clock())
                .placeAccount("AUTH_test")
                .primaries();
        cluster.unmount(replicas.get(0));
        client.put("c", NONE).expect(201);
        client.delete(container).expect(204);
        cluster.mount(replicas.get(0));

        for (int i = 0; i < 20; i++) {
            assertThat(client.get("").text()).isEqualTo("c\n");
        }
    }

    @Test
    void aContainerOfAnEventualPolicyGoesOnWithMostPrimariesAway() throws IOException {
        cluster.withoutLifepoints()
                .edit("swift.conf", "name = ec42", "name = ec42\nconsistency = eventual")
                .restartAll();
        client.put("c", NONE, "X-Storage-Policy", "ec42").expect(201);
        for (Device replica : cluster.locateContainer("c").primaries().subList(0, 2)) {
            Data.deleteTree(cluster.folderOf(replica).resolve("containers"));
            Files.createFile(cluster.folderOf(replica).resolve("containers"));
        }

        client.put("c/o", NONE).expect(201);
        client.put("c/o", NONE, "If-Match", "*").expect(501);
        assertThat(client.get("c").expect(200).text()).isEqualTo("o\n");
    }

    @Test
    void aReplicaThatMissedTheObjectsDeletesDoesNotBringTheContainerBack() throws IOException {
        client.put(container + "/o", NONE).expect(201);
        without(0, () -> {
            client.delete(container + "/o").expect(204);
            client.delete(container).expect(204);
        });
        cluster.clock().skip(Duration.ofHours(2));

        cluster.runOnce(
                "container-replicator", TestCluster.nodeOf(placement.primaries().getFirst()));
        cluster.runOnce(
                "container-replicator", TestCluster.nodeOf(placement.primaries().getFirst()));

        toReplica(0, "HEAD").expect(404);
    }

    @Test
    void aCreationThatFailedDoesNotChangeThePolicyOfOneThatWasAcknowledged() throws IOException {
        Placement other = cluster.locateContainer("c");
        Device first = other.primaries().getFirst();
        try (var node = new Client(first.port())) {
            node.put(
                            "/" + first.name() + "/" + other.partition() + other.path(),
                            NONE,
                            Backend.POLICY_INDEX,
                            "1",
                            Backend.TIMESTAMP,
                            Timestamp.of(cluster.clock().instant()).internal())
                    .expect(201);
        }
        cluster.unmount(first);
        client.put("c", NONE, "X-Storage-Policy", "rep3").expect(201);
        cluster.mount(first);

        cluster.runOnce("container-replicator");

        assertThat(client.head("c").header("X-Storage-Policy")).isEqualTo("rep3");
    }

    @Test
    void totalsFromBeforeADeleteDoNotListTheContainerAgain() throws IOException {
        client.put(container + "/o", NONE).expect(201);
        cluster.runOnce("container-updater");
        Device missing = new Cluster(cluster.etc(), cluster.clock())
                .placeAccount("AUTH_test")
                .primaries()
                .getFirst();
        cluster.unmount(missing);
        client.delete(container + "/o").expect(204);
        client.delete(container).expect(204);
        cluster.mount(missing);

        cluster.runOnce("account-replicator", TestCluster.nodeOf(missing));

        for (int i = 0; i < 10; i++) {
            client.get("").expect(204);
        }
    }
}
