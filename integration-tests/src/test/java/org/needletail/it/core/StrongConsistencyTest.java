package org.needletail.it.core;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.it.fixture.Races.atOnce;

import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.cli.DevCluster;
import org.needletail.cluster.layer.ObjectData;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.cluster.wire.Reserver;
import org.needletail.common.Md5;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.lifepoints.layer.StoredCopies;
import org.needletail.node.server.Backend;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;
import org.needletail.transport.Exchange;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;

@Tag("slow")
@ParameterizedClass
@ValueSource(strings = {"rep3", "ec42"})
class StrongConsistencyTest {
    @Parameter
    String policy;

    @AutoClose
    private final TestCluster cluster = TestCluster.create().withObjectMounts().startAll();

    private final Client client = cluster.client();
    private String object;
    private Spot spot;

    @BeforeEach
    void makeContainer() {
        object = client.newContainer(policy) + "/o";
        spot = cluster.locate(policy, object);
    }

    private static String etag(String text) {
        return Md5.hex(Data.bytes(text));
    }

    private Reply put(String text, String... headers) {
        return client.put(object, Data.bytes(text), headers);
    }

    private List<Device> primaries(int from, int to) {
        return spot.placement().primaries().subList(from, to);
    }

    private void storeADayAhead() throws IOException {
        storeUnordered("early", Timestamp.of(cluster.clock().instant().plus(Duration.ofDays(1))));
    }

    private void storeUnordered(String text, Timestamp timestamp) throws IOException {
        cluster.withLayers(layers -> layers.stored()
                .put(
                        spot.key(),
                        new Metadata().set("Content-Type", "a/b").set("X-Object-Meta-Of", text),
                        ObjectData.of(Data.bytes(text)),
                        WriteOptions.at(timestamp)));
    }

    private int majority() {
        return spot.placement().primaries().size() / 2 + 1;
    }

    private Response toNode(Device device, String method, String... headers) {
        try (var node = new Client(device.port())) {
            Reply reply = node.call(
                    method,
                    "/" + device.name() + "/" + spot.placement().partition()
                            + spot.placement().path(),
                    null,
                    Stream.concat(
                                    Stream.of(
                                            Backend.POLICY_INDEX,
                                            Integer.toString(spot.policy().index())),
                                    Stream.of(headers))
                            .toArray(String[]::new));
            return new Response(reply.status(), reply.headers(), Body.empty());
        }
    }

    @Test
    void aLaterWriteWinsThoughTheEarlierOneWasStampedADayAhead() throws IOException {
        storeADayAhead();

        put("later").expect(201);
        assertThat(client.get(object).text()).isEqualTo("later");
        client.post(object, "X-Object-Meta-A", "1").expect(202);
        assertThat(client.head(object).header("X-Object-Meta-A")).isEqualTo("1");
        client.delete(object).expect(204);
        client.get(object).expect(404);
    }

    @Test
    void withoutAMajorityOfPrimariesNothingIsAcknowledgedOrServed() throws IOException {
        put("old").expect(201);
        List<Device> away =
                primaries(majority() - 1, spot.placement().primaries().size());
        for (Device device : away) {
            cluster.unmount(device);
        }

        put("new").expect(503);
        client.delete(object).expect(503);
        client.post(object).expect(503);
        client.get(object).expect(503);

        for (Device device : away) {
            cluster.mount(device);
        }
        assertThat(client.get(object).text()).isEqualTo("old");
    }

    @Test
    void withAnyOneNodeDownEveryKindOfRequestSucceeds() {
        client.put(object + "-first", new byte[0]).expect(201);
        for (int node = 1; node <= DevCluster.NODES; node++) {
            cluster.stop(node);
            put("one", "If-None-Match", "*").expect(201);
            put("two", "If-Match", etag("one")).expect(201);
            client.post(object, "X-Object-Meta-A", "1").expect(202);
            put("three").expect(201);
            assertThat(client.get(object).text()).isEqualTo("three");
            client.delete(object, "If-Match", etag("three")).expect(204);
            for (int i = 0; i < 8; i++) {
                client.put(object + node + i, new byte[1], "Lifepoint", "[] deletable=no")
                        .expect(201);
            }
            client.delete(object + node + 0).expect(403);
            for (int i = 0; i < 4; i++) {
                String other = client.newContainer(policy);
                client.post(other, "X-Versions-Enabled", "true").expect(204);
                String id = client.put(other + "/o", new byte[0], "X-Copy-From", object + "-first")
                        .expect(201)
                        .header("X-Object-Version-Id");
                assertThat(client.get(other).text()).isEqualTo("o\n");
                assertThat(client.get("").text()).contains(other);
                client.delete(other + "/o?version-id=" + id).expect(204);
                client.delete(other).expect(204);
            }
            client.post("", "X-Account-Meta-Down", Integer.toString(node)).expect(204);
            cluster.start(node);
        }
    }

    @Test
    void aReadFinishesADeleteThatReachedOnePrimaryBeforeItAnswers() throws IOException {
        put("old").expect(201);
        assertThat(toNode(
                                spot.primary(0),
                                "DELETE",
                                Backend.TIMESTAMP,
                                Timestamp.of(cluster.clock().instant()).internal())
                        .status())
                .isEqualTo(204);

        client.get(object, "X-Newest", "true").expect(404);

        cluster.unmount(spot.primary(0));
        client.get(object).expect(404);
    }

    @Test
    void aConditionThatDoesNotHoldChangesNothing() {
        put("new", "If-Match", "*").expect(412);
        put("one").expect(201);

        put("new", "If-None-Match", "*").expect(412);
        put("new", "If-Match", etag("other")).expect(412);
        client.delete(object, "If-Match", etag("other")).expect(412);
        put("new", "If-Match", etag("one"), "If-None-Match", "*").expect(400);

        assertThat(client.get(object).text()).isEqualTo("one");
    }

    @Test
    void ofRacingPutsIfAbsentJustOneWins() {
        List<Integer> statuses =
                atOnce(12, i -> put("from " + i, "If-None-Match", "*").status());

        assertThat(statuses).containsOnlyOnce(201).isSubsetOf(201, 409, 412);
        assertThat(client.get(object).text()).isEqualTo("from " + statuses.indexOf(201));
    }

    @Test
    void racingPlainPutsAllSucceedAndReadsGoOn() {
        put("first").expect(201);

        atOnce(8, i -> {
            for (int round = 0; round < 10; round++) {
                if (i < 4) {
                    put("from " + i + round).expect(201);
                } else {
                    client.get(object).expect(200);
                }
            }
            return i;
        });
    }

    @Test
    void noIncrementOfACounterIsLostOrDoubled() {
        put("0").expect(201);

        atOnce(8, _ -> {
            for (int done = 0; done < 10; ) {
                Reply count = client.get(object).expect(200);
                int status = put(Integer.toString(Integer.parseInt(count.text()) + 1), "If-Match", count.header("Etag"))
                        .status();
                assertThat(status).isIn(201, 409, 412);
                done += status == 201 ? 1 : 0;
            }
            return true;
        });

        assertThat(client.get(object).text()).isEqualTo("80");
    }

    @Test
    void aDeadWritersPromiseOutlastsARestartAndKeepsNobodyOut() throws IOException {
        put("one").expect(201);
        String base = toNode(spot.primary(0), "HEAD").headers().get(Backend.DATA_TIMESTAMP);
        Instant now = cluster.clock().instant();
        for (Device device : primaries(0, majority())) {
            assertThat(toNode(
                                    device,
                                    Reserver.RESERVE,
                                    Backend.RESERVATION,
                                    "dead",
                                    Backend.BASE,
                                    base,
                                    Backend.TIMESTAMP,
                                    Timestamp.of(now.plusSeconds(60)).internal())
                            .status())
                    .isEqualTo(204);
        }
        // As a reader leaves it that died while it stored the leftover again.
        for (Device device : primaries(0, majority())) {
            assertThat(toNode(
                                    device,
                                    Reserver.RESERVE,
                                    Backend.RESERVATION,
                                    "reader",
                                    Backend.BASE,
                                    Timestamp.of(now.plusSeconds(90)).internal(),
                                    Backend.TIMESTAMP,
                                    Timestamp.of(now.plusSeconds(100)).internal())
                            .status())
                    .isEqualTo(204);
        }
        cluster.restartAll();
        // As repair would spread the leftover of a write that failed before the promise.
        cluster.withLayers(layers -> layers.stored()
                .put(
                        spot.key(),
                        new Metadata().set("Content-Type", "a/b"),
                        ObjectData.of(Data.bytes("leftover")),
                        StoredCopies.unlisted(Timestamp.of(now.plusSeconds(30)))));

        Reply read = client.get(object).expect(200);

        assertThat(read.text()).isEqualTo("leftover");
        assertThat(Timestamp.parse(read.header("X-Timestamp")).toInstant()).isAfter(now.plusSeconds(100));
        assertThat(cluster.filesIn("promises")).isEmpty();
        put("two", "If-Match", etag("leftover")).expect(201);
    }

    @Test
    void aCopysIfMatchIsAboutItsSource() {
        put("source").expect(201);

        client.put(object + "-copy", new byte[0], "X-Copy-From", object, "If-Match", etag("source"))
                .expect(201);
    }

    private List<Device> listingReplicas() {
        return cluster.locateContainer(container()).primaries();
    }

    private String container() {
        return object.substring(0, object.indexOf('/'));
    }

    @Test
    void everyPageHasWhatOneReplicaOfTheListingMissed() throws IOException {
        client.put(container() + "/gone/1", new byte[1]).expect(201);
        Device missing = listingReplicas().getFirst();
        cluster.unmount(missing);
        put("one").expect(201);
        client.delete(container() + "/gone/1").expect(204);
        cluster.mount(missing);
        cluster.unmount(listingReplicas().getLast());

        for (int i = 0; i < 20; i++) {
            assertThat(client.get(container() + "?delimiter=/").expect(200).text())
                    .isEqualTo("o\n");
        }
    }

    @Test
    void withoutAMajorityOfTheListingsReplicasNoWriteIsAcknowledged() throws IOException {
        put("one").expect(201);
        for (Device replica : listingReplicas().subList(0, 2)) {
            Path databases = cluster.folderOf(replica).resolve("containers");
            Data.deleteTree(databases);
            Files.createFile(databases);
        }

        put("two").expect(503);
        client.delete(object).expect(503);
    }

    @Test
    void eachListingHasTheWritesBeforeItWhileOthersGoOn() {
        atOnce(4, writer -> {
            for (int i = 0; i < 10; i++) {
                String name = writer + "-" + i;
                client.put(container() + "/" + name, new byte[1]).expect(201);
                assertThat(client.get(container()).expect(200).text().lines()).contains(name);
            }
            return true;
        });
    }

    @Test
    void oneReplicaOfAListingServesNoPageAlone() throws IOException {
        put("one").expect(201);
        for (Device replica : listingReplicas().subList(0, 2)) {
            cluster.unmount(replica);
        }

        client.get(container()).expect(503);
    }

    @Test
    void protectionThatARestampWouldVoidIsRefused() throws IOException {
        storeADayAhead();

        assertThat(put("brief", "Lifepoint", "[+1h] deletable=no").expect(503).text())
                .contains("clocks");
        put("long", "Lifepoint", "[+30d] deletable=no").expect(201);
        client.delete(object).expect(403);
    }

    @Test
    void anUploadToALayoutGoesPastAWriteThatCameMeanwhile() throws IOException {
        try (Exchange upload = client.start(
                "PUT", object, "Lifepoint", "[] reps=4", "Content-Length", "4", "Expect", "100-continue")) {
            assertThat(upload.awaitAnswer().status()).isEqualTo(100);
            put("conditional", "If-None-Match", "*").expect(201);
            upload.endBody(Unpooled.wrappedBuffer(Data.bytes("slow")));
            assertThat(upload.awaitAnswer().status()).isEqualTo(201);
        }
        assertThat(client.get(object).text()).isEqualTo("slow");
        assertThat(client.head(object).header("Lifepoint")).isEqualTo("[] reps=4");
    }

    @Test
    void aSilentUploadKeepsNoConditionalWriteOutAndThenFails() throws Exception {
        try (Exchange upload = client.start("PUT", object, "Content-Length", "4", "Expect", "100-continue")) {
            assertThat(upload.awaitAnswer().status()).isEqualTo(100);

            put("conditional", "If-None-Match", "*").expect(201);
            upload.endBody(Unpooled.wrappedBuffer(Data.bytes("slow")));

            assertThat(upload.awaitAnswer().status()).isEqualTo(503);
        }
        assertThat(client.get(object).text()).isEqualTo("conditional");
    }

    @Test
    void aPostDuringAnUploadIsAboutTheVersionBeforeIt() throws IOException {
        put("old").expect(201);
        try (Exchange upload = client.start(
                "PUT", object, "X-Object-Meta-Of", "upload", "Content-Length", "4", "Expect", "100-continue")) {
            assertThat(upload.awaitAnswer().status()).isEqualTo(100);
            client.post(object, "X-Object-Meta-Of", "post").expect(202);
            assertThat(client.head(object).header("X-Object-Meta-Of")).isEqualTo("post");
            upload.endBody(Unpooled.wrappedBuffer(Data.bytes("slow")));
            assertThat(upload.awaitAnswer().status()).isEqualTo(201);
        }
        assertThat(client.head(object).header("X-Object-Meta-Of")).isEqualTo("upload");
    }

    @Test
    void oneHostWithAFastClockEndsNoProtectionAndExpiresNothing() throws IOException {
        put("kept", "Lifepoint", "[+1h] deletable=no").expect(201);
        client.put(object + "-expiring", new byte[1], "X-Delete-After", "3600").expect(201);
        Set<Integer> nodes = Set.copyOf(List.of(
                TestCluster.nodeOf(spot.primary(0)),
                TestCluster.nodeOf(cluster.locate(policy, object + "-expiring").primary(0))));

        try (Client ahead = cluster.secondProxy(Duration.ofHours(2))) {
            for (int node : nodes) {
                cluster.skew(node, Duration.ofHours(2));
                ahead.delete(object).expect(403);
                ahead.put(object, new byte[1]).expect(403);
                for (int i = 0; i < 10; i++) {
                    ahead.get(object + "-expiring").expect(200);
                }
                cluster.skew(node, Duration.ZERO);
            }
        }
        assertThat(client.get(object, "X-Newest", "true").text()).isEqualTo("kept");
    }

    @Test
    void aCopyAndAManifestTakeConditionsOnTheirDestination() {
        put("one").expect(201);
        String copy = object + "-copy";
        List<Integer> statuses = atOnce(
                6,
                _ -> client.put(copy, new byte[0], "X-Copy-From", object, "If-None-Match", "*")
                        .status());
        assertThat(statuses).containsOnlyOnce(201).isSubsetOf(201, 409, 412);
        client.call("COPY", object, null, "Destination", copy, "Destination-If-Match", etag("other"))
                .expect(412);
        client.call("COPY", object, null, "Destination", copy, "Destination-If-Match", etag("one"))
                .expect(201);

        byte[] manifest = Data.bytes("[{\"path\": \"" + object + "\"}]");
        client.put(copy + "?multipart-manifest=put", manifest, "If-None-Match", "*")
                .expect(412);
        client.put(copy + "?multipart-manifest=put", manifest, "If-Match", etag("other"))
                .expect(412);
        client.put(copy + "?multipart-manifest=put", manifest, "If-Match", etag("one"))
                .expect(201);
        client.delete(copy, "If-Match", client.head(copy).header("Etag")).expect(204);
    }

    @Test
    void theExpirerLeavesAnUploadAloneThatBeganBeforeTheExpiry() throws IOException {
        put("old", "X-Delete-After", "60").expect(201);
        try (Exchange upload = client.start("PUT", object, "Content-Length", "4", "Expect", "100-continue")) {
            assertThat(upload.awaitAnswer().status()).isEqualTo(100);
            cluster.clock().skip(Duration.ofMinutes(2));
            cluster.runOnce("object-expirer");
            upload.endBody(Unpooled.wrappedBuffer(Data.bytes("slow")));
            // It was silent for long, so it may have been given up on.
            int status = upload.awaitAnswer().status();
            assertThat(status).isIn(201, 503);
            client.get(object).expect(status == 201 ? 200 : 404);
        }
    }

    @Test
    void aHealthProcessorWithAFastClockDeletesNothingEarly() throws IOException {
        put("kept", "Lifepoint", "[+1d] deletable=no, [] delete").expect(201);

        for (int node = 1; node <= DevCluster.NODES; node++) {
            cluster.skew(node, Duration.ofDays(3));
            cluster.runOnce("health-processor", node);
            cluster.skew(node, Duration.ZERO);
        }

        assertThat(client.get(object, "X-Newest", "true").expect(200).text()).isEqualTo("kept");
    }

    @Test
    void aFailedPutThatSurfacesAfterAPostKeepsItsOwnMetadata() throws IOException {
        put("old").expect(201);
        Timestamp failed = Timestamp.of(cluster.clock().instant().plusSeconds(1));
        cluster.clock().skip(Duration.ofSeconds(2));
        client.post(object, "X-Object-Meta-Of", "post", "X-Object-Meta-Public", "yes")
                .expect(202);

        storeUnordered("failed", failed);

        Reply read = client.get(object).expect(200);
        assertThat(read.text()).isEqualTo("failed");
        assertThat(read.header("X-Object-Meta-Of")).isEqualTo("failed");
        assertThat(read.header("X-Object-Meta-Public")).isNull();
        client.post(object, "X-Object-Meta-Of", "next").expect(202);
        assertThat(client.head(object).header("X-Object-Meta-Of")).isEqualTo("next");
    }
}
