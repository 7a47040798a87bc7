package org.needletail.it.core;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.needletail.testkit.Data.MIB;

import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.common.Md5;
import org.needletail.it.fixture.FakeNode;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.node.server.Backend;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;
import org.needletail.transport.Response;
import org.needletail.transport.stream.BodyReader;
import org.needletail.transport.stream.ByteRange;

/** What a read gives when copies are missing, stale or damaged, and nodes are down. */
@Tag("slow")
class ReadingTest {
    @AutoClose
    private final TestCluster cluster = TestCluster.started();

    private final Client client = cluster.client();
    private byte[] bytes;
    private String object;
    private Spot spot;

    private void store(String policy, int length) {
        bytes = Data.random(length);
        object = client.newContainer(policy) + "/o";
        spot = cluster.locate(policy, object);
        client.put(object, bytes).expect(201);
        await().until(() ->
                spot.holders().size() == spot.placement().primaries().size());
    }

    /** Several times, since replicas are tried in a random order. */
    private void assertReadable() {
        for (int i = 0; i < 8; i++) {
            assertThat(client.get(object).expect(200).bytes()).isEqualTo(bytes);
        }
    }

    @ParameterizedTest
    @CsvSource({"rep3, 2", "ec42, 2", "ec104, 4"})
    void anObjectOutlivesAsManyLostDevicesAsItsPolicyTolerates(String policy, int losses) throws IOException {
        store(policy, 2 * MIB + 9);

        for (int index = 0; index < losses; index++) {
            cluster.wipe(spot.primary(index));
        }

        assertReadable();
        assertThat(client.get(object, "Range", "bytes=-10").bytes())
                .isEqualTo(Arrays.copyOfRange(bytes, bytes.length - 10, bytes.length));
    }

    @Test
    void tooFewFragmentsOrNodesIs503AndNever404() throws IOException {
        store("ec42", 1000);
        for (int index = 0; index < 3; index++) {
            cluster.wipe(spot.primary(index));
        }
        client.get(object).expect(503);

        store("rep3", 1000);
        for (Device primary : spot.placement().primaries()) {
            cluster.unmount(primary);
        }
        client.get(object).expect(503);
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void aNodeThatMissedAWriteOrADeleteIsOutvoted(String policy) {
        store(policy, 1000);
        int node = TestCluster.nodeOf(spot.primary(0));

        cluster.stop(node);
        bytes = Data.random(2000);
        client.put(object, bytes).expect(201);
        cluster.start(node);
        assertReadable();

        cluster.stop(node);
        client.delete(object).expect(204);
        cluster.start(node);
        for (int i = 0; i < 8; i++) {
            client.get(object).expect(404);
        }
    }

    @Test
    void oneDurableArchiveVouchesForTheRestAndNoneForNone() throws IOException {
        cluster.eventual().restartAll();
        store("ec42", MIB + 5);
        String durable = client.head(object).header("X-Timestamp") + ".durable";
        await().until(() -> cluster.filesIn("objects").stream()
                        .filter(file -> file.endsWith(durable))
                        .count()
                == 6);

        for (int index = 0; index < 5; index++) {
            Files.delete(spot.folderOn(spot.primary(index)).resolve(durable));
        }
        assertReadable();

        Files.delete(spot.folderOn(spot.primary(5)).resolve(durable));
        client.get(object).expect(404);
    }

    @Test
    void archivesWhoseNodesMissedAPostStillDecodeWithTheOthers() throws IOException {
        store("ec42", 5000);
        cluster.unmount(spot.primary(0));
        client.post(object, "X-Object-Meta-A", "b").expect(202);
        cluster.mount(spot.primary(0));
        cluster.wipe(spot.primary(4));
        cluster.wipe(spot.primary(5));

        assertReadable();
        assertThat(client.get(object).header("X-Object-Meta-A")).isEqualTo("b");
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void aNodeThatMissedTheLiftingOfAnExpiryIsOutvoted(String policy) throws IOException {
        store(policy, 5000);
        client.post(object, "X-Delete-After", "100").expect(202);
        cluster.unmount(spot.primary(0));
        client.post(object).expect(202);
        cluster.mount(spot.primary(0));

        cluster.clock().skip(Duration.ofSeconds(200));

        assertReadable();
        cluster.runOnce("container-updater");
        cluster.runOnce("object-expirer");
        for (Device other : spot.placement()
                .primaries()
                .subList(1, spot.placement().primaries().size())) {
            cluster.unmount(other);
        }
        cluster.runOnce("object-expirer");
        for (Device other : spot.placement()
                .primaries()
                .subList(1, spot.placement().primaries().size())) {
            cluster.mount(other);
        }
        assertThat(spot.holders()).hasSameSizeAs(spot.placement().primaries());
    }

    @ParameterizedTest
    @CsvSource({"rep3, 10", "rep3, 600000", "ec42, 100", "ec42, 600000", "ec42, 2"})
    void aFlippedBitIsReadAroundAndItsFileQuarantined(String policy, int position) throws IOException {
        store(policy, position < 10 ? 64 * MIB : 3 * MIB);
        Data.flipBit(spot.dataOn(spot.primary(0)), position);

        await().atMost(Duration.ofSeconds(30)).until(() -> {
            assertReadable();
            return !cluster.filesIn("quarantined").isEmpty();
        });

        assertThat(spot.holders())
                .doesNotContain(spot.primary(0))
                .hasSize(spot.placement().primaries().size() - 1);
    }

    @Test
    void aNodeSendsAnArchiveUncheckedOnlyToAReaderThatOffersToCheck() throws IOException {
        store("ec42", 64 * MIB);
        Device device = spot.primary(0);
        Data.flipBit(spot.dataOn(device), 600_000);
        byte[] damaged = Files.readAllBytes(spot.dataOn(device));
        String path = "/" + device.name() + "/" + spot.placement().partition()
                + spot.placement().path();
        String policy = Integer.toString(spot.policy().index());

        try (var node = new Client(device.port())) {
            Reply offered = node.get(path, Backend.POLICY_INDEX, policy, Backend.READER_CHECKS, "yes");
            assertThat(offered.header(Backend.READER_CHECKS)).isEqualTo("yes");
            assertThat(offered.bytes()).isEqualTo(damaged);

            node.get(path, Backend.POLICY_INDEX, policy, "Range", "bytes=600000-")
                    .expect(404);
        }
        assertThat(cluster.filesIn("quarantined")).isNotEmpty();
    }

    @Test
    void whenEveryArchiveIsDamagedTheConnectionBreaksBeforeTheBadBytes() throws IOException {
        store("ec42", 4 * MIB);
        for (Device primary : spot.placement().primaries()) {
            Data.flipBit(spot.dataOn(primary), 600_000);
        }

        try (Response response = client.open("GET", object, null);
                var body = new BodyReader(response.body())) {
            assertThatThrownBy(() -> body.skip(2 * MIB + 1)).isInstanceOf(IOException.class);
        }
    }

    @Test
    void whenEveryCopyIsDamagedTheConnectionBreaksBeforeTheBadBytes() throws IOException {
        store("rep3", 2 * MIB);
        for (Device primary : spot.placement().primaries()) {
            Data.flipBit(spot.dataOn(primary), MIB + 7);
        }

        try (Response response = client.open("GET", object, null);
                var body = new BodyReader(response.body())) {
            assertThatThrownBy(() -> body.skip(MIB + 8)).isInstanceOf(IOException.class);
        }
    }

    @Test
    void aRangedReadTouchesOnlyItsOwnSegments() throws IOException {
        store("ec42", 3 * MIB);
        for (Device primary : spot.placement().primaries()) {
            Data.flipBit(spot.dataOn(primary), 1000);
            Data.flipBit(spot.dataOn(primary), Files.size(spot.dataOn(primary)) - 1);
        }

        Reply reply = client.get(object, "Range", new ByteRange(MIB, 2 * MIB).rangeHeader())
                .expect(206);

        assertThat(reply.bytes()).isEqualTo(Arrays.copyOfRange(bytes, MIB, 2 * MIB));
        assertThat(cluster.filesIn("quarantined")).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void aNodeThatDiesInMidBodyIsReplaced(String policy) throws IOException {
        cluster.eventual().restartAll();
        store(policy, 64 * MIB);
        int dying = TestCluster.nodeOf(spot.primary(0));
        if (policy.equals("rep3")) {
            cluster.unmount(spot.primary(1));
            cluster.unmount(spot.primary(2));
        }

        try (Response response = client.open("GET", object, null)) {
            if (policy.equals("rep3")) {
                cluster.mount(spot.primary(2));
            }
            cluster.stop(dying);
            assertThat(Md5.hex(response.body().readAll(bytes.length))).isEqualTo(Md5.hex(bytes));
        }
    }

    @Test
    void aStalledNodeIsPassedOverWhileItIsStillSilent() throws IOException {
        store("ec42", 1000);
        cluster.edit("proxy.conf", "[app:proxy-server]", "[app:proxy-server]\nnode_timeout = 600")
                .restartAll();
        cluster.stop(TestCluster.nodeOf(spot.primary(0)));
        var released = new CompletableFuture<Response>();

        try (var _ = new FakeNode(spot.primary(0), _ -> released.join())) {
            assertReadable();
        } finally {
            released.complete(Response.of(500));
        }
    }

    @Test
    void archivesOfAnEditedPolicyAreNeitherMisreadNorQuarantined() throws IOException {
        store("ec42", 3 * MIB);
        cluster.wipe(spot.primary(0));

        for (String edit :
                List.of("ec_type = isa_l_rs_cauchy", "ec_object_segment_size = 4096\nec_type = isa_l_rs_vand")) {
            cluster.edit("swift.conf", "ec_type = isa_l_rs_vand", edit).restartAll();
            assertThat(client.get(object).expect(503).text())
                    .contains("stored as isa_l_rs_vand 4+2", "must not be edited");
            client.get(object, "Range", "bytes=5000-6000").expect(503);
            cluster.edit("swift.conf", edit, "ec_type = isa_l_rs_vand");
        }

        cluster.restartAll();
        assertThat(cluster.filesIn("quarantined")).isEmpty();
        assertReadable();
    }
}
