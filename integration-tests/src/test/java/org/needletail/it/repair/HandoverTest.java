package org.needletail.it.repair;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.cli.DevCluster;
import org.needletail.common.Timestamp;
import org.needletail.common.pickle.Pickle;
import org.needletail.it.fixture.FakeNode;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.Flock;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.transport.Exchange;
import org.needletail.transport.Headers;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.BodyReader;
import org.slf4j.LoggerFactory;

/** A copy is removed only when it is safe to. */
class HandoverTest extends RepairFixture {
    private static final String OFFERS = ":MISSING_CHECK: START\r\n:MISSING_CHECK: END\r\n";
    private static final String UPDATES = ":UPDATES: START\r\n:UPDATES: END\r\n";

    /** A node that claims to have everything, does something once it has heard the offers, and then has a last word. */
    private static FakeNode claimingEverything(Device device, Disk.Action meanwhile, String lastWord)
            throws IOException {
        return new FakeNode(device, request -> {
            if (!request.is("SSYNC")) {
                return Response.of(200, "application/octet-stream", Pickle.write(Map.of()));
            }
            Body.Source offers = () -> {
                request.body().read().release();
                meanwhile.run();
                return Body.of(Data.bytes(OFFERS + lastWord));
            };
            return new Response(200, new Headers(), Body.concat(List.of(offers).iterator()));
        });
    }

    @Test
    void aReplicaStaysUntilEveryPrimaryHasConfirmedIt() throws IOException {
        use("rep3");
        Device handoff = putOnHandoff("o", Data.random(100));
        Spot spot = spot("o");
        cluster.stop(TestCluster.nodeOf(spot.primary(2)));
        repair();
        assertThat(spot.holders()).contains(handoff, spot.primary(0));

        try (var _ = claimingEverything(spot.primary(2), () -> {}, ":ERROR: 500 'no'\n")) {
            repair();
        }
        assertThat(spot.holders()).contains(handoff);

        cluster.startAll();
        repair();
        assertExactlyOnPrimaries(spot);
    }

    @Test
    void whatArrivesDuringAHandoverStaysAndThePartitionIsLockedMeanwhile() throws IOException {
        cluster.edit("object-1.conf", "[DEFAULT]", "[DEFAULT]\nreplication_lock_timeout = 0")
                .restartAll();
        use("rep3");
        String name = IntStream.range(0, 1000)
                .mapToObj(i -> "o" + i)
                .filter(candidate -> TestCluster.nodeOf(
                                spot(candidate).placement().handoffs().next())
                        == 1)
                .findFirst()
                .orElseThrow();
        Device handoff = putOnHandoff(name, Data.random(100));
        Spot spot = spot(name);
        String later = Timestamp.of(Instant.now().plusSeconds(5)).internal();
        var ssyncStatus = new AtomicInteger();
        cluster.stop(TestCluster.nodeOf(spot.primary(2)));

        try (var _ = claimingEverything(
                spot.primary(2),
                () -> {
                    ssyncStatus.set(callNode(spot, handoff, "SSYNC", "", Data.bytes(OFFERS + UPDATES))
                            .status());
                    callNode(spot, handoff, "POST", spot.placement().path(), null, "X-Timestamp", later)
                            .expect(202);
                },
                UPDATES)) {
            cluster.runOnce(daemon(), 1);
        }

        assertThat(ssyncStatus).hasValue(503);
        assertThat(spot.namesOn(handoff)).hasSize(2).contains(later + ".meta");
    }

    @Test
    void archivesOnEachOthersDevicesGoHome() throws IOException {
        use("ec42");
        Spot spot = put("o", Data.random(5000));
        client.post(path("o"), "X-Object-Meta-A", "b").expect(202);
        Object before = contents(spot);
        Path first = spot.dataOn(spot.primary(0));
        Path second = spot.dataOn(spot.primary(1));
        Files.move(first, second.resolveSibling(first.getFileName()));
        Files.move(second, first.resolveSibling(second.getFileName()));

        repair();
        repair();

        assertThat(contents(spot)).isEqualTo(before);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aShortOrStalledSsyncBodyStoresNothingAndEndsTheConnection(boolean stalled) throws IOException {
        cluster.edit("object-1.conf", "[DEFAULT]", "[DEFAULT]\nclient_timeout = 0.5")
                .restartAll();
        try (var node = new Client(cluster.port() + 10);
                Exchange ssync = node.start("SSYNC", "/d11/7", "Transfer-Encoding", "chunked")) {
            ByteBuf talk = Unpooled.wrappedBuffer(
                    Data.bytes(
                            OFFERS
                                    + ":UPDATES: START\r\nPUT /a/c/o\r\nContent-Length: 100\r\nContent-Type: a/b\r\nX-Timestamp: 1700000000.00000\r\n\r\nshort"));
            if (stalled) {
                ssync.write(talk);
            } else {
                ssync.endBody(talk);
            }
            var answers = new BodyReader(ssync.awaitAnswer().body());
            assertThat(answers.readLine(100) + answers.readLine(100) + answers.readLine(300))
                    .contains(":ERROR: ");
            assertThatThrownBy(answers::drain)
                    .isInstanceOf(IOException.class)
                    .isNotInstanceOf(SocketTimeoutException.class);
        }
        assertThat(cluster.filesIn("objects")).noneMatch(file -> file.toString().endsWith(".data"));
        assertThat(cluster.filesIn("tmp")).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void aCopyThatCannotGoHomeDoesNotOutliveItsDeletion(String policyName) throws IOException {
        for (int node = 1; node <= DevCluster.NODES; node++) {
            cluster.edit("object-" + node + ".conf", "[DEFAULT]", "[DEFAULT]\nreplication_lock_timeout = 0");
        }
        cluster.restartAll();
        use(policyName);
        Device handoff = putOnHandoff("o é", Data.random(100));
        Spot spot = spot("o é");
        // The primary refuses, but not with a 507, for which its partners would send the handoff their tombstone.
        Path lock = spot.partitionOn(spot.primary(0)).resolve(".lock-replication");
        try (Flock _ = Flock.take(lock, Flock.EXCLUSIVE).orElseThrow()) {
            repair();
            assertThat(spot.holders()).contains(handoff);
            client.delete(path("o é")).expect(204);
            repair();
        }

        assertThat(spot.namesOn(handoff)).singleElement().asString().endsWith(".ts");
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void aPrimaryReplacesItsRottenCopyBeforeTheHandoffsGoes(String policyName) throws IOException {
        use(policyName);
        Spot spot = put("o", Data.random(5000));
        Object before = contents(spot);
        Device handoff = spot.placement().handoffs().next();
        Path copy = Files.createDirectories(spot.folderOn(handoff));
        for (String name : spot.namesOn(spot.primary(0))) {
            Files.copy(
                    spot.folderOn(spot.primary(0)).resolve(name),
                    copy.resolve(name),
                    StandardCopyOption.COPY_ATTRIBUTES);
        }
        Data.flipBit(spot.dataOn(spot.primary(0)), 500);

        cluster.runOnce(daemon(), TestCluster.nodeOf(handoff));

        assertThat(contents(spot)).isEqualTo(before);
    }

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void aPrimaryThatCannotBeWrittenToGetsAStandIn(String policyName) throws IOException {
        use(policyName);
        Spot spot = put("o", Data.random(5000));
        cluster.wipe(spot.primary(0));
        Path tmp = cluster.folderOf(spot.primary(0)).resolve(spot.policy().qualify("tmp"));
        Data.deleteTree(tmp);
        Files.createFile(tmp);

        repair();

        assertThat(spot.holders()).contains(spot.placement().handoffs().next()).doesNotContain(spot.primary(0));
    }

    @Test
    void aReceiverKeepsTalkingWhileItsCheckTakesLong() throws IOException {
        use("rep3");
        Spot spot = put("o", Data.random(5000));
        Device primary = spot.primary(0);
        Data.flipBit(spot.dataOn(primary), 500);
        String offer = spot.hash() + " " + spot.namesOn(primary).getFirst().replace(".data", "");
        try (var node = new Client(primary.port());
                Exchange ssync = node.start(
                        "SSYNC",
                        "/" + primary.name() + "/" + spot.placement().partition(),
                        "Transfer-Encoding",
                        "chunked",
                        "X-Backend-Needletail-Check-Copies",
                        "yes")) {
            var answers = new BodyReader(ssync.awaitAnswer().body());
            // The quarantine has to wait for this lock.
            try (Flock _ = Flock.take(spot.partitionOn(primary).resolve(".lock"), Flock.SHARED)
                    .orElseThrow()) {
                ssync.endBody(
                        Unpooled.wrappedBuffer(Data.bytes(OFFERS.replace("START", "START\r\n" + offer) + UPDATES)));
                assertThat(answers.readLine(100)).isEmpty();
            }
            assertThat(answers.readAll(1000)).asString().contains(spot.hash() + " d");
        }
    }

    @Test
    void partitionsToHandOverAreCountedApartFromOtherRepair() throws IOException {
        use("rep3");
        putOnHandoff("o", Data.random(10));
        var logger = (Logger) LoggerFactory.getLogger("org.needletail.replicator.pass.RepairPass");
        var log = new ListAppender<ILoggingEvent>();
        log.start();
        logger.addAppender(log);
        logger.setLevel(Level.INFO);
        try {
            repair();
        } finally {
            logger.setLevel(null);
            logger.detachAppender(log);
        }

        assertThat(log.list)
                .extracting(ILoggingEvent::getFormattedMessage)
                .contains("object-replicator has 1 partitions to revert");
    }
}
