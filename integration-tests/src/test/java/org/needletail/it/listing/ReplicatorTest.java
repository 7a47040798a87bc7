package org.needletail.it.listing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.junit.jupiter.api.Test;
import org.needletail.common.Md5;
import org.needletail.node.Service;
import org.needletail.transport.EventLoops;
import org.needletail.transport.Handler;
import org.needletail.transport.HttpServer;
import org.needletail.transport.Request;

class ReplicatorTest extends NodesTest {
    private static final String REPLICATOR = "container-replicator";
    private static final String ID = "SELECT id FROM container_info";

    @Test
    void rowsDeletesAndMetadataReachEveryReplicaAndThenNothingIsWritten() throws Exception {
        List<Replica> replicas = createEverywhere("/a/c");
        replicas.get(0).putObject("gone", 2);
        replicas.get(1).sendRow("DELETE", "gone", 3);
        replicas.get(1).putObject("naïve", 2);
        replicas.get(2).send("POST", 4, "X-Container-Meta-Café: crème");
        nodes.runOnce(REPLICATOR);
        nodes.runOnce(REPLICATOR);

        for (Replica replica : replicas) {
            assertThat(replica.names()).containsExactly("naïve");
            assertThat(replica.header("X-Container-Meta-Café")).isEqualTo("crème");
            byte[] settled = Files.readAllBytes(replica.file());
            nodes.runOnce(REPLICATOR);
            assertThat(replica.file()).hasBinaryContent(settled);
        }
    }

    @Test
    void aMissingReplicaGetsAWholeCopyWithItsOwnId() throws Exception {
        container.create("X-Container-Read: .r:*").putObjects("o", 3);
        account.create("X-Account-Meta-Key: value");
        nodes.runOnce(REPLICATOR, container.node());
        nodes.runOnce("account-replicator", account.node());

        Replica copy = nodes.replicas("/a/c").get(1);
        assertThat(copy.names()).hasSize(3);
        assertThat(copy.header("X-Container-Read")).isEqualTo(".r:*");
        assertThat(copy.sql(ID)).isNotEqualTo(container.sql(ID));
        assertThat(copy.sql("SELECT remote_id || sync_point FROM incoming_sync"))
                .isEqualTo(container.sql(ID) + 3);
        assertThat(nodes.replicas("/a").get(2).header("X-Account-Meta-Key")).isEqualTo("value");
        assertThat(nodes.device(container.node()).resolve("tmp")).isEmptyDirectory();
    }

    @Test
    void aReplicaFarBehindTakesAWholeCopyAndKeepsWhatOnlyItHad() throws Exception {
        startWith("per_diff = 10", "max_diffs = 1");
        Replica behind = createEverywhere("/a/c").get(1);
        behind.putObject("own", 2);
        behind.send("POST", 3, "X-Container-Meta-Own: kept");
        container.putObjects("o", 100);
        nodes.runOnce(REPLICATOR, container.node());

        assertThat(behind.names()).hasSize(101);
        assertThat(behind.header("X-Container-Meta-Own")).isEqualTo("kept");
    }

    @Test
    void aLongBacklogIsSentOverSeveralPassesFromTheSyncPoint() throws Exception {
        startWith("per_diff = 10", "max_diffs = 2");
        container.create().putObjects("a", 100);
        nodes.runOnce(REPLICATOR, container.node());
        container.putObjects("b", 30);
        Replica peer = nodes.replicas("/a/c").get(1);

        nodes.runOnce(REPLICATOR, container.node());
        assertThat(peer.names()).hasSize(120);
        nodes.runOnce(REPLICATOR, container.node());
        assertThat(peer.names()).hasSize(130);
    }

    @Test
    void aHandoffGoesOnlyOnceEveryPrimaryHasIt() throws Exception {
        Replica handoff = nodes.replicas("/a/c").getLast().create();
        handoff.putObject("o", 2);
        nodes.stop(container.service());
        nodes.runOnce(REPLICATOR, handoff.node());
        assertThat(handoff.file()).exists();

        nodes.listen(container.service());
        try (Service once = nodes.newService(handoff.service())) {
            Nodes.runOnce(once, REPLICATOR);
        }
        assertThat(nodes.device(handoff.node()).resolve("containers")).isEmptyDirectory();
        assertThat(handoff.head().status()).isEqualTo(404);
        assertThat(container.names()).containsExactly("o");
    }

    @Test
    void aHandoffThatWaitsForAPrimaryBringsNoClearedHeaderOrDeletedRowBack() throws Exception {
        List<Replica> replicas = nodes.replicas("/a/c");
        Replica handoff = replicas.getLast().create("X-Container-Read: .r:*");
        handoff.putObject("gone", 2);
        nodes.stop(replicas.get(1).service());
        nodes.runOnce(REPLICATOR, handoff.node());
        assertThat(container.header("X-Container-Read")).isEqualTo(".r:*");
        // The trigger would stamp sync points by SQLite's clock, which skips no days.
        container.sql("DROP TRIGGER incoming_sync_update");
        replicas.get(2).sql("DROP TRIGGER incoming_sync_update");

        container.send("POST", 3, "X-Container-Read:");
        container.sendRow("DELETE", "gone", 3);
        for (int days : new int[] {0, 8, 8, 0}) {
            nodes.skip(Duration.ofDays(days));
            nodes.runOnce(REPLICATOR, container.node());
            nodes.runOnce(REPLICATOR, replicas.get(2).node());
            nodes.runOnce(REPLICATOR, handoff.node());
        }
        assertThat(handoff.file()).exists();
        assertThat(container.header("X-Container-Read")).isNull();
        assertThat(container.names()).isEmpty();
    }

    @Test
    void aRowThatReachesAHandoffWhileItIsBeingSentIsNotLost() throws Exception {
        Replica handoff = nodes.replicas("/a/c").getLast().create();
        nodes.stop(container.service());
        var address = new InetSocketAddress(
                InetAddress.getLoopbackAddress(), container.target().server().port());
        try (var loops = new EventLoops();
                Service primary = nodes.newService(container.service());
                HttpServer _ = listenOnceFree(loops, address, request -> {
                    if (request.is("SNAPSHOT")) {
                        handoff.putObject("late", 2);
                    }
                    return primary.handler().handle(request);
                })) {
            nodes.runOnce(REPLICATOR, handoff.node());
            assertThat(handoff.names()).containsExactly("late");
            nodes.runOnce(REPLICATOR, handoff.node());
            assertThat(handoff.file()).doesNotExist();
            assertThat(container.names()).containsExactly("late");
        }
    }

    /** Java closes a listening socket only at its selector's next turn. */
    private static HttpServer listenOnceFree(EventLoops loops, InetSocketAddress address, Handler handler) {
        return await().ignoreExceptionsInstanceOf(IOException.class)
                .until(() -> HttpServer.start(loops, address, Duration.ofSeconds(60), handler), Objects::nonNull);
    }

    @Test
    void aFailedDiskSendsTheCopyToAHandoffButAServerThatIsDownDoesNot() throws Exception {
        List<Replica> replicas = nodes.replicas("/a/c");
        container.create();
        nodes.stop(replicas.get(1).service());
        nodes.runOnce(REPLICATOR, container.node());
        assertThat(replicas.getLast().file()).doesNotExist();

        Files.move(nodes.device(replicas.get(2).node()), root.resolve("unmounted"));
        nodes.runOnce(REPLICATOR, container.node());
        nodes.listen(replicas.get(1).service());
        nodes.runOnce(REPLICATOR, replicas.getLast().node());
        assertThat(replicas.getLast().file()).exists();
    }

    @Test
    void tombstonesAndClearedHeadersGoAfterTheReclaimAgeAndNotBefore() throws Exception {
        List<Replica> replicas = createEverywhere("/a/c", "X-Container-Meta-Cleared:");
        container.sendRow("DELETE", "gone", 2);
        container.putObject("kept", 2);
        nodes.skip(Duration.ofDays(6));
        nodes.runOnce(REPLICATOR);
        nodes.runOnce(REPLICATOR);
        assertThat(replicas.get(1).sql("SELECT count(*) FROM object")).isEqualTo("2");

        nodes.skip(Duration.ofDays(2));
        nodes.runOnce(REPLICATOR);
        for (Replica replica : replicas) {
            assertThat(replica.sql("SELECT group_concat(name) FROM object")).isEqualTo("kept");
            assertThat(replica.sql("SELECT metadata FROM container_info")).isEmpty();
        }
    }

    @Test
    void aDeletedContainersDatabaseStaysUntilItsAccountHasHeard() throws Exception {
        createEverywhere("/a");
        createEverywhere("/a/c");
        container.send("DELETE", 2);
        nodes.skip(Duration.ofDays(8));
        nodes.runOnce(REPLICATOR);
        assertThat(container.file()).exists();

        nodes.runOnce("container-updater");
        nodes.runOnce(REPLICATOR);
        assertThat(nodes.replicas("/a/c")).noneMatch(replica -> Files.exists(replica.file()));
    }

    @Test
    void aReplicaThatMissedADeleteAndARecreationTakesTheNewPolicy() throws Exception {
        List<Replica> replicas = createEverywhere("/a/c");
        replicas.get(1).send("DELETE", 2);
        replicas.get(1).send("PUT", 3, "X-Backend-Storage-Policy-Index: 1");
        nodes.runOnce(REPLICATOR, container.node());
        nodes.runOnce(REPLICATOR, replicas.get(1).node());

        for (Replica replica : replicas) {
            assertThat(replica.header("X-Backend-Storage-Policy-Index")).isEqualTo("1");
        }
    }

    @Test
    void aDatabaseThatCameByRsyncIsInstalledOrMerged() throws Exception {
        Replica receiver = nodes.replicas("/a/c").get(1);
        Path arrival = Files.createDirectories(nodes.device(receiver.node()).resolve("tmp"))
                .resolve("id");
        container.create().putObjects("first", 1);
        Files.copy(container.file(), arrival);
        assertThat(receiver.replicate("complete_rsync", "id", container.hash() + ".db")
                        .status())
                .isEqualTo(204);

        receiver.putObject("own", 2);
        container.putObjects("second", 1);
        Files.copy(container.file(), arrival);
        assertThat(receiver.replicate("rsync_then_merge", "id").status()).isEqualTo(204);
        assertThat(receiver.names()).containsExactly("first0", "own", "second0");
        assertThat(arrival).doesNotExist();
    }

    @Test
    void aCopyThatIsCutShortOrIsAnotherContainersIsNotStored() throws Exception {
        byte[] whole = Files.readAllBytes(
                nodes.replicas("/a/other").getFirst().create().file());
        byte[] half = Arrays.copyOf(whole, whole.length / 2);
        for (List<byte[]> sentAndHashed : List.of(List.of(half, whole), List.of(half, half), List.of(whole, whole))) {
            Request request =
                    Replica.request("SNAPSHOT", "/" + container.hash(), "Etag: " + Md5.hex(sentAndHashed.getLast()));
            assertThat(container
                            .send(request.withBody(sentAndHashed.getFirst()))
                            .status())
                    .isEqualTo(422);
        }
        assertThat(container.file()).doesNotExist();
        assertThat(nodes.device(container.node()).resolve("tmp")).isEmptyDirectory();
    }

    @Test
    void strayFilesAndADamagedDatabaseDoNotEndThePass() throws Exception {
        createEverywhere("/a/c").get(1).putObject("o", 2);
        Files.writeString(container.file(), "garbage".repeat(1000));
        Path top = nodes.device(container.node()).resolve("containers");
        Files.writeString(top.resolve("99"), "");
        Files.writeString(top.resolve(container.target().partition() + "/abc"), "");
        Path vacant = Files.createDirectories(top.resolve("98/000/" + "0".repeat(32)));
        nodes.runOnce(REPLICATOR);

        assertThat(container.quarantine()).exists();
        assertThat(container.names()).containsExactly("o");
        assertThat(vacant).doesNotExist();
    }

    @Test
    void aLongDeletedDatabaseIsNotSentBackToAPeerThatReclaimedIt() throws Exception {
        createEverywhere("/a");
        for (Replica replica : createEverywhere("/a/c")) {
            replica.send("DELETE", 2);
        }
        nodes.skip(Duration.ofDays(1));
        nodes.runOnce(REPLICATOR);
        nodes.skip(Duration.ofDays(7));
        nodes.runOnce("container-updater", container.node());
        nodes.runOnce(REPLICATOR, container.node());
        nodes.runOnce(REPLICATOR);

        assertThat(container.file()).doesNotExist();
        assertThat(nodes.replicas("/a/c").get(1).file()).exists();
    }

    @Test
    void aHandoffPassesOnADeleteHoweverOld() throws Exception {
        createEverywhere("/a/c");
        Replica handoff = nodes.replicas("/a/c").getLast().create();
        handoff.send("DELETE", 2);
        nodes.skip(Duration.ofDays(8));
        nodes.runOnce(REPLICATOR, handoff.node());

        assertThat(container.head().status()).isEqualTo(404);
        assertThat(handoff.file()).doesNotExist();
    }

    @Test
    void aDatabaseThatCannotBeWrittenStillReachesEveryPrimary() throws Exception {
        List<Replica> replicas = createEverywhere("/a/c");
        container.sendRow("DELETE", "gone", 2);
        container.putObjects("o", 3);
        // SQLite can read the file, but cannot make a journal.
        Files.createSymbolicLink(Path.of(container.file() + "-journal"), root.resolve("absent/journal"));
        nodes.skip(Duration.ofDays(8));
        nodes.runOnce(REPLICATOR, container.node());

        assertThat(container.sql("SELECT count(*) FROM outgoing_sync")).isEqualTo("0");
        assertThat(replicas.get(1).names()).hasSize(3);
        assertThat(replicas.get(2).names()).hasSize(3);
    }

    @Test
    void rowsAreSentWhereNoCopyCanBeMade() throws Exception {
        startWith("per_diff = 10");
        Replica behind = nodes.replicas("/a/c").get(2).create();
        container.create().putObjects("o", 50);
        Path tmp = nodes.device(container.node()).resolve("tmp");
        Files.delete(tmp);
        Files.createFile(tmp);
        nodes.runOnce(REPLICATOR, container.node());

        assertThat(behind.names()).hasSize(50);
        assertThat(nodes.replicas("/a/c").getLast().file()).doesNotExist();
    }
}
