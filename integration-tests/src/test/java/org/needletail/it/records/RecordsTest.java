package org.needletail.it.records;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.cli.DevCluster;
import org.needletail.common.Md5;
import org.needletail.common.conf.DiskFormatName;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;

/** A cluster in the format {@code needletail}. */
class RecordsTest {
    @AutoClose
    private final TestCluster cluster =
            TestCluster.create(DiskFormatName.NEEDLETAIL).startAll();

    private final Client client = cluster.client();

    private Map<String, byte[]> fill(String container, int count) {
        Map<String, byte[]> objects = new TreeMap<>();
        for (int i = 0; i < count; i++) {
            objects.put(container + "/o" + i, Data.random(i % 10 == 9 ? 700_000 : 100 * i, i));
        }
        objects.forEach((name, body) ->
                client.put(name, body, "X-Object-Meta-Name", name).expect(201));
        return objects;
    }

    private void assertReadable(Map<String, byte[]> objects) {
        objects.forEach((name, body) -> {
            Reply reply = client.get(name).expect(200);
            assertThat(reply.bytes()).isEqualTo(body);
            assertThat(reply.header("X-Object-Meta-Name")).isEqualTo(name);
        });
    }

    private Programs.Result command(String... words) {
        List<String> line = new ArrayList<>(List.of(words));
        line.addFirst(Programs.LAUNCHER);
        return Programs.attempt(Map.of(), cluster.root(), line.toArray(String[]::new));
    }

    private void setFormat(String from, String to) {
        cluster.edit("swift.conf", "disk_format = " + from, "disk_format = " + to);
    }

    @Test
    void aSmallObjectTakesNoInodeAndLittleRoom() throws IOException {
        String container = client.newContainer("ec42");
        int count = 500;
        for (int i = 0; i < count; i++) {
            client.put(container + "/photos/2026/" + i + ".jpg", Data.random(1024, i))
                    .expect(201);
        }

        assertThat(cluster.filesIn("objects")).allMatch(file -> file.endsWith("disk_format"));
        // Tables are smaller than the logs that they come from.
        assertThat(Stream.concat(
                                        cluster.filesIn("records").stream()
                                                .filter(file -> file.toString().endsWith(".log")),
                                        cluster.filesIn("containers").stream())
                                .mapToLong(file -> file.toFile().length())
                                .sum()
                        / count)
                .isBetween(1536L, 8192L);
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void anEmptiedDeviceIsRefilledWithRecordsAndFiles(String policy) throws IOException {
        String container = client.newContainer(policy);
        Map<String, byte[]> objects = fill(container, 30);
        client.post(container + "/o9", "X-Object-Meta-Name", container + "/o9").expect(202);
        Device emptied = cluster.locate(policy, container + "/o9").primary(0);
        Map<String, List<String>> before = new TreeMap<>();
        for (String name : objects.keySet()) {
            before.put(name, cluster.locate(policy, name).namesOn(emptied));
        }

        cluster.wipe(emptied);
        assertThat(cluster.locate(policy, container + "/o9").namesOn(emptied)).isEmpty();
        cluster.runOnce(policy.equals("rep3") ? "object-replicator" : "object-reconstructor");

        for (String name : objects.keySet()) {
            assertThat(cluster.locate(policy, name).namesOn(emptied)).isEqualTo(before.get(name));
        }
        assertReadable(objects);
    }

    @Test
    void aDeviceThatHasLostItsStoreDoesNotVoteUntilItHasCaughtUp() throws IOException {
        String name = client.newContainer("rep3") + "/o";
        client.put(name, Data.bytes("kept")).expect(201);
        Spot spot = cluster.locate("rep3", name);
        for (int index = 0; index < 2; index++) {
            Data.deleteTree(cluster.folderOf(spot.primary(index)).resolve("records"));
        }
        cluster.unmount(spot.primary(2));

        assertThat(client.get(name).status()).isEqualTo(503);

        cluster.mount(spot.primary(2));
        cluster.runOnce("object-replicator");
        assertThat(client.get(name).expect(200).text()).isEqualTo("kept");
        assertThat(spot.holders()).hasSize(3);
    }

    @Test
    void aWriteThatSomeNodesRefuseLeavesNoArchiveOnTheOthers() throws IOException {
        String name = client.newContainer("ec42") + "/o";
        client.put(name, Data.bytes("kept"), "Lifepoint", "[+1d] deletable=no").expect(201);
        Spot spot = cluster.locate("ec42", name);
        cluster.wipe(spot.primary(0));

        client.put(name, Data.bytes("other")).expect(403);

        await().untilAsserted(() -> assertThat(spot.namesOn(spot.primary(0))).isEmpty());
    }

    @Test
    void aSmallWriteFromAClockThatIsBehindIsSentAgainAndWins() throws IOException {
        String name = client.newContainer("ec42") + "/o";
        try (Client ahead = cluster.secondProxy(Duration.ofHours(1))) {
            ahead.put(name, Data.bytes("first")).expect(201);
        }
        Spot spot = cluster.locate("ec42", name);
        cluster.wipe(spot.primary(0));

        client.put(name, Data.bytes("second")).expect(201);

        assertThat(client.get(name).expect(200).text()).isEqualTo("second");
        await().untilAsserted(() -> assertThat(spot.namesOn(spot.primary(0))).hasSize(2));
    }

    @Test
    void rowsThatShareARequestAreAllListed() throws Exception {
        String container = client.newContainer("ec42");
        List<String> names =
                IntStream.range(0, 200).mapToObj(i -> "é \"%03d".formatted(i)).toList();
        try (var threads = Executors.newFixedThreadPool(32)) {
            for (Future<Object> done : threads.invokeAll(names.stream()
                    .map(name -> Executors.callable(() -> {
                        client.put(container + "/" + name, Data.bytes(name), "Content-Type", "text/x-é")
                                .expect(201);
                        if (name.endsWith("0")) {
                            client.delete(container + "/" + name).expect(204);
                        }
                    }))
                    .toList())) {
                done.get();
            }
        }

        assertThat(client.get(container + "?format=json")
                        .json()
                        .valueStream()
                        .map(row -> Stream.of("name", "bytes", "hash", "content_type")
                                .map(field -> row.path(field).asText())
                                .toList()))
                .containsExactlyElementsOf(names.stream()
                        .filter(name -> !name.endsWith("0"))
                        .map(name -> List.of(name, "7", Md5.hex(Data.bytes(name)), "text/x-é"))
                        .toList());
    }

    @Test
    void aPolicyMovesToFilesAndBackNodeByNodeWhileItServes() throws IOException {
        Map<String, byte[]> objects = fill(client.newContainer("ec42"), 20);
        for (List<String> move : List.of(List.of("needletail", "swift"), List.of("swift", "needletail"))) {
            setFormat(move.getFirst(), move.getLast());
            for (int node = 1; node <= DevCluster.NODES; node++) {
                cluster.stop(node);
                cluster.start(node);
                objects.putAll(fill(client.newContainer(node % 2 == 0 ? "rep3" : "ec42"), 3));
                cluster.runOnce("object-reconstructor", node);
                cluster.runOnce("object-converter", node);
                assertReadable(objects);
            }
            cluster.runOnce("object-compactor");

            assertThat(cluster.filesIn("records").isEmpty())
                    .isEqualTo(move.getLast().equals("swift"));
            assertThat(cluster.filesIn("objects").stream()
                            .anyMatch(file -> file.toString().endsWith(".data")
                                    && file.toFile().length() < 100_000))
                    .isEqualTo(move.getLast().equals("swift"));
        }
        assertThat(cluster.filesIn("quarantined")).isEmpty();
    }

    @Test
    void commandsWorkBesideTheRunningServer() throws IOException {
        String container = client.newContainer("rep3");
        Map<String, byte[]> objects = fill(container, 20);
        Spot spot = cluster.locate("rep3", container + "/o1");
        String conf = "etc/object-" + TestCluster.nodeOf(spot.primary(0)) + ".conf";
        cluster.wipe(spot.primary(1));

        Programs.Result repair = command("once", "object-replicator", conf);
        assertThat(repair.status()).as(repair.output()).isZero();
        assertThat(spot.namesOn(spot.primary(1))).hasSize(1);

        Files.writeString(
                Files.createDirectories(cluster.folderOf(spot.primary(0)).resolve("quarantined/objects/x"))
                        .resolve("junk"),
                "");
        assertThat(command("unquarantine", conf).output()).contains("0 put back, 1 damaged, 0 left");

        Programs.Result check = command("check", "--hand-back", conf);
        assertThat(check.status()).isOne();
        assertThat(check.output())
                .contains("needletail once object-converter")
                .containsPattern("object files read on 4 devices: [1-9]")
                .doesNotContain("cannot be read");
        assertReadable(objects);
    }

    @Test
    void theCommandFailsWhileTheServerRunsWithAnotherFormat() throws IOException {
        var _ = fill(client.newContainer("ec42"), 10);

        cluster.edit("swift.conf", "disk_format = needletail", "");

        Programs.Result conversion = command("once", "object-converter", "etc/object-1.conf");

        assertThat(conversion.status()).isOne();
        assertThat(conversion.output()).contains("restart it");
    }

    @Test
    void theCommandConvertsAStoppedNodeSoThatSwiftCanTakeItBack() throws IOException {
        Map<String, byte[]> objects = fill(client.newContainer("ec42"), 10);
        cluster.stop(1);
        cluster.edit("swift.conf", "disk_format = needletail", "");

        Programs.Result conversion = command("once", "object-converter", "etc/object-1.conf");

        assertThat(conversion.status()).as(conversion.output()).isZero();
        assertThat(command("check", "--hand-back", "etc/object-1.conf").output())
                .doesNotContain("records", "disk_format");
        cluster.start(1);
        cluster.stop(2);
        assertReadable(objects);
    }
}
