package org.needletail.it.core;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.needletail.testkit.Data.MIB;

import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import jdk.jfr.consumer.RecordingStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.cluster.Cluster;
import org.needletail.common.Md5;
import org.needletail.common.pickle.Pickle;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.it.fixture.FakeNode;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.node.server.Backend;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;
import org.needletail.transport.Exchange;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Buffers;

/** What a 201 promises, and what a failed write leaves. */
@Tag("slow")
class WritingTest {
    private static final byte[] OLD = Data.bytes("the old version");

    @AutoClose
    private final TestCluster cluster = TestCluster.started();

    private final Client client = cluster.client();
    private String object;
    private Spot spot;

    private void storeOld(String policy) {
        object = client.newContainer(policy) + "/o";
        spot = cluster.locate(policy, object);
        client.put(object, OLD).expect(201);
    }

    private void assertOnlyTheOldVersionIsThere() throws IOException {
        assertThat(client.get(object).expect(200).bytes()).isEqualTo(OLD);
        await().until(() -> cluster.filesIn("tmp").isEmpty());
        assertThat(spot.namesOn(spot.primary(0)).stream().filter(name -> name.endsWith(".data")))
                .hasSize(1);
    }

    @Test
    void eachPrimaryHoldsItsArchiveAndAnEmptyDurableFile() throws IOException {
        storeOld("ec42");
        String timestamp = client.head(object).header("X-Timestamp");

        for (int index = 0; index < 6; index++) {
            assertThat(spot.namesOn(spot.primary(index)))
                    .containsExactly(timestamp + "#" + index + ".data", timestamp + ".durable");
            assertThat(spot.folderOn(spot.primary(index)).resolve(timestamp + ".durable"))
                    .isEmptyFile();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void theFileAndEveryFolderAboveItAreSyncedBeforeTheAnswer(String policy) throws IOException {
        object = client.newContainer(policy) + "/o";
        spot = cluster.locate(policy, object);
        List<String> synced = new CopyOnWriteArrayList<>();
        try (var recording = new RecordingStream()) {
            recording.enable("jdk.FileForce").withThreshold(Duration.ZERO);
            recording.onEvent(event -> synced.add(event.getString("path")));
            recording.startAsync();
            client.put(object, OLD).expect(201);
            recording.stop();
        }

        long safeCopies = spot.placement().primaries().stream()
                .filter(device -> synced.stream()
                        .anyMatch(path -> path.startsWith(
                                cluster.folderOf(device) + "/" + spot.policy().qualify("tmp") + "/")))
                .filter(device -> Stream.iterate(spot.folderOn(device), Path::getParent)
                        .limit(5)
                        .allMatch(folder -> synced.contains(folder.toString())))
                .filter(device -> policy.equals("rep3")
                        || synced.stream()
                                .anyMatch(path ->
                                        path.startsWith(spot.folderOn(device) + "/") && path.endsWith(".durable")))
                .count();
        assertThat(safeCopies).isGreaterThanOrEqualTo(policy.equals("rep3") ? 2 : 5);
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void aWrongEtagOrACutOffBodyStoresNothing(String policy) throws IOException {
        storeOld(policy);

        client.put(object, Data.random(3 * MIB), "Etag", Md5.OF_NOTHING).expect(422);
        assertOnlyTheOldVersionIsThere();

        for (String[] framing : List.of(
                new String[] {"Content-Length", Integer.toString(9 * MIB)},
                new String[] {"Transfer-Encoding", "chunked"})) {
            try (Exchange upload = client.start("PUT", object, framing)) {
                upload.write(Unpooled.wrappedBuffer(Data.random(4 * MIB)));
                await().until(() -> !cluster.filesIn("tmp").isEmpty());
            }
            assertOnlyTheOldVersionIsThere();
        }
    }

    @Test
    void aDeclaredLengthAloneTiesUpNoDisk() throws IOException {
        storeOld("ec42");

        try (Exchange upload = client.start("PUT", object, "Content-Length", "5000000000", "Expect", "100-continue")) {
            assertThat(upload.awaitAnswer().status()).isEqualTo(100);
            assertThat(cluster.filesIn("tmp")).isEmpty();
        }
        try (Exchange upload = client.start("PUT", object, "Content-Length", "6000000000", "Expect", "100-continue")) {
            assertThat(upload.awaitAnswer().status()).isEqualTo(413);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42", "ec104"})
    void aFailedDisksCopyGoesToAHandoff(String policy) throws IOException {
        object = client.newContainer(policy) + "/o";
        spot = cluster.locate(policy, object);
        cluster.unmount(spot.primary(1));

        client.put(object, OLD).expect(201);

        await().untilAsserted(() -> assertThat(spot.holders())
                .hasSameSizeAs(spot.placement().primaries())
                .contains(spot.placement().handoffs().next()));
        assertThat(cluster.folderOf(spot.primary(1))).doesNotExist();
    }

    @Test
    void fullDisksTurnTheUploadAwayAndLeaveNoTemporaryFile() throws IOException {
        storeOld("ec42");
        IntStream.rangeClosed(1, 4)
                .forEach(node -> cluster.edit(
                        "object-" + node + ".conf", "mount_check", "fallocate_reserve = 100%\nmount_check"));
        cluster.restartAll();

        assertThat(client.put(object, Data.random(MIB)).expect(503).text()).startsWith("Too few storage nodes: 0 of 6");

        assertOnlyTheOldVersionIsThere();
    }

    @Test
    void noCommitIsSentWithoutAQuorumOfSuccesses() throws IOException {
        storeOld("ec42");
        Device doubled = spot.placement().primaries().stream()
                .filter(device -> spot.placement().primaries().stream()
                                .filter(other -> other.port() == device.port())
                                .count()
                        == 2)
                .findFirst()
                .orElseThrow();
        List<Path> committed = cluster.filesIn("objects").stream()
                .filter(file -> file.toString().endsWith(".durable"))
                .toList();
        cluster.stop(TestCluster.nodeOf(doubled));

        try (var _ = new FakeNode(doubled, request -> {
            FakeNode.takeBody(request);
            return Response.of(507);
        })) {
            assertThat(client.put(object, Data.random(MIB)).expect(503).text())
                    .contains("4 of 6 stored their fragments");
        }

        cluster.startAll();
        assertThat(cluster.filesIn("objects").stream()
                        .filter(file -> file.toString().endsWith(".durable")))
                .containsExactlyElementsOf(committed);
        assertThat(client.get(object).expect(200).bytes()).isEqualTo(OLD);
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void ofRacingWritesAllSucceedAndOneWinsEverywhere(String policy) {
        storeOld(policy);

        List<Integer> statuses;
        try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            statuses = IntStream.range(0, 8)
                    .mapToObj(seed -> CompletableFuture.supplyAsync(
                            () -> client.put(object, Data.random(300_000, seed)).status(), threads))
                    .toList()
                    .stream()
                    .map(CompletableFuture::join)
                    .toList();
        }

        assertThat(statuses).allMatch(status -> status == 201 || status == 202);
        Reply winner = client.get(object).expect(200);
        assertThat(winner.header("Etag")).isEqualTo(Md5.hex(winner.bytes()));
        await().untilAsserted(() -> {
            for (Device device : spot.placement().primaries()) {
                assertThat(spot.namesOn(device))
                        .isNotEmpty()
                        .allMatch(name -> name.startsWith(winner.header("X-Timestamp")));
            }
        });
    }

    @Test
    void ofTwoUploadsWithOneTimestampANodeKeepsTheFirstAndRefusesTheSecond() throws IOException {
        storeOld("ec42");
        Device device = spot.primary(0);
        String path = "/" + device.name() + "/" + spot.placement().partition()
                + spot.placement().path();
        String[] headers = {
            Backend.TIMESTAMP,
            "9000000000",
            Backend.POLICY_INDEX,
            "1",
            Backend.NO_COMMIT,
            "yes",
            MetadataKeys.EC_FRAGMENT_INDEX,
            "0",
            "Content-Type",
            "a/b"
        };

        try (var node = new Client(device.port())) {
            node.put(path, Data.bytes("one"), headers).expect(201);
            node.put(path, Data.bytes("two"), headers).expect(409);
            node.put(path, Data.bytes("one"), headers).expect(201);
        }

        assertThat(spot.dataOn(device)).hasContent("one");
        assertThat(cluster.filesIn("tmp")).isEmpty();
    }

    @Test
    void aDeleteThatOnlyHandoffsHeardDoesNotCallTheObjectAbsent() throws IOException {
        cluster.eventual().withoutLifepoints().restartAll();
        storeOld("rep3");
        for (Device primary : spot.placement().primaries()) {
            cluster.unmount(primary);
        }
        client.delete(object).expect(503);

        cluster.mount(spot.primary(0));
        client.delete(object).expect(204);
    }

    @Test
    void aListingUpdateThatCannotBeDeliveredIsSaved() throws IOException {
        storeOld("ec42");
        var placements = new Cluster(cluster.etc(), cluster.clock());
        cluster.unmount(placements
                .placeContainer("AUTH_test", object.replace("/o", ""))
                .primaries()
                .getFirst());

        client.delete(object).expect(204);

        await().until(() -> !cluster.filesIn("async_pending").isEmpty());
        assertThat(Pickle.read(
                        Files.readAllBytes(cluster.filesIn("async_pending").getFirst())))
                .asString()
                .contains("op=DELETE", "obj=o");
    }

    @ParameterizedTest
    @ValueSource(strings = {"POST", "DELETE"})
    void aPostOrADeleteIsSyncedBeforeTheAnswerAndAfterItsSuffixIsMarked(String method) {
        storeOld("rep3");
        List<jdk.jfr.consumer.RecordedEvent> events = new CopyOnWriteArrayList<>();
        try (var recording = new RecordingStream()) {
            recording.enable("jdk.FileForce").withThreshold(Duration.ZERO);
            recording.setReuse(false);
            recording.onEvent(events::add);
            recording.startAsync();
            assertThat(client.call(method, object, null).status()).isIn(202, 204);
            recording.stop();
        }

        assertThat(spot.placement().primaries())
                .filteredOn(device -> {
                    List<String> synced = events.stream()
                            .sorted(Comparator.comparing(event -> event.getEndTime()))
                            .map(event -> event.getString("path"))
                            .toList();
                    int mark = synced.indexOf(spot.partitionOn(device) + "/hashes.invalid");
                    return synced.stream().anyMatch(path -> path.startsWith(cluster.folderOf(device) + "/tmp/"))
                            && mark >= 0
                            && mark < synced.lastIndexOf(spot.folderOn(device).toString());
                })
                .hasSizeGreaterThanOrEqualTo(2);
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void anUploadThatIsOvertakenSucceedsAndLoses(String policy) throws IOException {
        storeOld(policy);

        try (Exchange slow = client.start("PUT", object, "Content-Length", "5", "Expect", "100-continue")) {
            assertThat(slow.awaitAnswer().status()).isEqualTo(100);
            client.put(object, Data.bytes("later")).expect(201);
            slow.endBody(Unpooled.wrappedBuffer(Data.bytes("early")));
            assertThat(slow.awaitAnswer().status()).isIn(201, 202);
        }

        Reply winner = client.get(object, "X-Newest", "true").expect(200);
        assertThat(winner.text()).isEqualTo("later");
        await().untilAsserted(() -> {
            for (Device device : spot.placement().primaries()) {
                assertThat(spot.namesOn(device))
                        .isNotEmpty()
                        .allMatch(name -> name.startsWith(winner.header("X-Timestamp")));
            }
        });
    }

    private static long memoryInUse() {
        System.gc();
        return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed() + Buffers.bytesInUse();
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void aDeclaredLengthAloneTiesUpNoMemory(String policy) throws IOException {
        storeOld(policy);
        List<Exchange> uploads = new ArrayList<>();
        long before = memoryInUse();
        try {
            while (uploads.size() < 40) {
                uploads.add(client.start(
                        "PUT", object + uploads.size(), "Content-Length", "5000000000", "Expect", "100-continue"));
                assertThat(uploads.getLast().awaitAnswer().status()).isEqualTo(100);
            }

            // Half a segment each, for the client, the proxy and the nodes together.
            assertThat(memoryInUse() - before).isLessThan(uploads.size() * (MIB / 2L));
        } finally {
            uploads.forEach(Exchange::close);
        }
    }
}
