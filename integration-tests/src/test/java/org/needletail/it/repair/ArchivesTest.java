package org.needletail.it.repair;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.zip.CRC32;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.needletail.cluster.wire.PutProtocol;
import org.needletail.common.Md5;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.node.server.Backend;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.transport.Exchange;
import org.needletail.transport.Headers;

/** What only erasure codes need: commits, and rebuilds that are proved right. */
class ArchivesTest extends RepairFixture {
    private static final byte[] OLD = Data.random(5001);

    @BeforeEach
    void useErasureCoding() {
        use("ec42");
    }

    /** Plays a proxy up to the moment when every archive has landed, and then dies. */
    private void landWithoutCommit(Spot spot, List<Device> devices) throws IOException {
        String timestamp = Timestamp.of(cluster.clock().instant()).internal();
        for (int index = 0; index < devices.size(); index++) {
            Device device = devices.get(index);
            try (var node = new Client(device.port());
                    Exchange put = node.start(
                            "PUT",
                            "/" + device.name() + "/" + spot.placement().partition()
                                    + spot.placement().path(),
                            "X-Timestamp",
                            timestamp,
                            "Content-Type",
                            "a/b",
                            "Transfer-Encoding",
                            "chunked",
                            "Expect",
                            "100-continue",
                            Backend.POLICY_INDEX,
                            "1",
                            PutProtocol.BOUNDARY,
                            "b",
                            PutProtocol.WANT_COMMIT,
                            "yes",
                            MetadataKeys.EC_FRAGMENT_INDEX,
                            Integer.toString(index),
                            MetadataKeys.EC_SCHEME,
                            "isa_l_rs_vand 4+2",
                            MetadataKeys.EC_SEGMENT_SIZE,
                            "1048576")) {
                assertThat(put.awaitAnswer().status()).isEqualTo(100);
                put.endBody(Unpooled.wrappedBuffer(Data.bytes("--b\r\nX-Document: object body\r\n\r\nnew\r\n--b\r\n")));
                assertThat(put.awaitAnswer().status()).isEqualTo(100);
            }
        }
    }

    @Test
    void aProxyThatDiesBetweenThePhasesLeavesTheOldVersionAndItsLitterGoesInTheEnd() throws IOException {
        Spot spot = put("o", OLD);
        Object before = contents(spot);
        landWithoutCommit(spot, spot.placement().primaries());

        cluster.clock().skip(COMMIT_WINDOW.multipliedBy(2));
        repair();
        assertThat(client.get(path("o")).expect(200).bytes()).isEqualTo(OLD);
        assertThat(spot.namesOn(spot.primary(0))).hasSize(3);

        cluster.clock().skip(RECLAIM_AGE);
        // The first round shows that no device has the commit.
        repair();
        repair();
        assertThat(contents(spot)).isEqualTo(before);
    }

    @Test
    void anUncommittedArchiveWaitsOutTheCommitWindowAndThenGoesHomeUncommitted() throws IOException {
        Spot spot = spot("o");
        Device handoff = spot.placement().handoffs().next();
        landWithoutCommit(spot, List.of(handoff));
        List<String> names = spot.namesOn(handoff);

        repair();
        assertThat(spot.holders()).containsExactly(handoff);

        cluster.clock().skip(COMMIT_WINDOW);
        repair();
        assertThat(spot.holders()).containsExactly(spot.primary(0));
        assertThat(spot.namesOn(spot.primary(0))).isEqualTo(names).hasSize(1);
    }

    @Test
    void oneCommitSpreadsToEveryArchive() throws IOException {
        Spot spot = put("o", OLD);
        Object before = contents(spot);
        for (int index = 1; index < 6; index++) {
            deleteFiles(spot, spot.primary(index), ".durable");
        }

        repair();

        assertThat(contents(spot)).isEqualTo(before);
    }

    @Test
    void archivesThatDifferOnlyInTheirOffsetAreNotRebuiltFromTogether() throws IOException {
        Spot spot = put("o", OLD);
        Timestamp timestamp = Timestamp.parse(client.head(path("o")).header("X-Timestamp"));
        for (int index = 0; index < 3; index++) {
            replace(
                    spot,
                    spot.primary(index),
                    Files.readAllBytes(spot.dataOn(spot.primary(index))),
                    new Timestamp(timestamp.ticks(), 1));
        }
        cluster.wipe(spot.primary(5));
        Object before = contents(spot);

        repair();

        assertThat(contents(spot)).isEqualTo(before);
    }

    @Test
    void aRebuildGoesOnPastDamageInTheRebuildersOwnArchiveAndQuarantinesThat() throws IOException {
        Spot spot = put("o", Data.random(3 * Data.MIB));
        List<Integer> nodes =
                spot.placement().primaries().stream().map(TestCluster::nodeOf).toList();
        int alone = nodes.stream()
                .filter(node -> Collections.frequency(nodes, node) == 1)
                .findFirst()
                .orElseThrow();
        Device rebuilder = spot.primary(nodes.indexOf(alone));
        Device neighbour = spot.primary((nodes.indexOf(alone) + 1) % 6);
        byte[] lost = Files.readAllBytes(spot.dataOn(neighbour));
        Data.flipBit(spot.dataOn(rebuilder), 400_000);
        cluster.wipe(neighbour);

        cluster.runOnce(daemon(), alone);

        assertThat(spot.dataOn(neighbour)).hasBinaryContent(lost);
        assertThat(spot.holders()).doesNotContain(rebuilder);
    }

    /** Clears the payload's checksum in a fragment's header, as Swift leaves it. */
    private static byte[] withoutCrc(byte[] fragment) {
        ByteBuffer header = ByteBuffer.wrap(fragment.clone())
                .order(ByteOrder.LITTLE_ENDIAN)
                .put(20, (byte) 1)
                .putInt(21, 0);
        var crc = new CRC32();
        crc.update(header.array(), 0, 59);
        return header.putInt(67, (int) crc.getValue()).array();
    }

    /** The damaged archive matches its own MD5, so that only the object's can show it. Its last byte is padding. */
    @ParameterizedTest
    @CsvSource({"-1, true", "1330, true", "100, false"})
    void aRebuildFromArchivesWithoutChecksumsPassesNoDamageOn(int damagedByte, boolean rebuilt) throws IOException {
        Spot spot = put("o", OLD);
        byte[] lost = Files.readAllBytes(spot.dataOn(spot.primary(5)));
        Timestamp later = Timestamp.of(Instant.now().plusSeconds(1));
        for (int index = 0; index < 4; index++) {
            byte[] archive = withoutCrc(Files.readAllBytes(spot.dataOn(spot.primary(index))));
            if (index == 3 && damagedByte >= 0) {
                archive[damagedByte] ^= 1;
            }
            replace(spot, spot.primary(index), archive, later);
        }
        cluster.wipe(spot.primary(4));
        cluster.wipe(spot.primary(5));

        repair();

        assertThat(spot.holders()).hasSize(rebuilt ? 6 : 4);
        if (rebuilt) {
            assertThat(spot.dataOn(spot.primary(5))).hasBinaryContent(lost);
        }
    }

    @Test
    void archivesOfAnEditedPolicyAreLeftAlone() throws IOException {
        putOnHandoff("o", OLD);
        Spot spot = spot("o");
        Object before = contents(spot);
        cluster.edit("swift.conf", "isa_l_rs_vand", "isa_l_rs_cauchy").restartAll();

        cluster.runOnce("object-auditor");
        repair();

        assertThat(contents(spot)).isEqualTo(before);
    }

    @Test
    void oldArchivesThatLoseTheirCommitWaitForItToComeBack() throws IOException {
        Spot spot = put("o", OLD);
        client.post(path("o"), "X-Object-Meta-A", "b").expect(202);
        Object before = contents(spot);
        cluster.clock().skip(RECLAIM_AGE.multipliedBy(2));
        for (int index = 0; index < 3; index++) {
            deleteFiles(spot, spot.primary(index), ".durable");
            // The file system does not know that the clock has skipped.
            Files.setLastModifiedTime(
                    spot.folderOn(spot.primary(index)),
                    FileTime.from(cluster.clock().instant()));
            callNode(spot, spot.primary(index), "REPLICATE", "", null).expect(200);
            assertThat(spot.namesOn(spot.primary(index))).hasSize(2);
        }

        repair();

        assertThat(contents(spot)).isEqualTo(before);
    }

    @Test
    void archivesOfOneTimestampButTwoEtagsAreNotRebuiltFromTogether() throws IOException {
        Spot spot = put("o", OLD);
        Timestamp later = Timestamp.of(Instant.now().plusSeconds(1));
        for (int index = 0; index < 5; index++) {
            Device device = spot.primary(index);
            Headers stored = callNode(spot, device, "HEAD", spot.placement().path(), null)
                    .headers()
                    .select(MetadataKeys::isMetadata)
                    .set("X-Timestamp", later.internal())
                    .set("Content-Type", "a/b");
            if (index < 2) {
                stored.set(MetadataKeys.EC_ETAG, Md5.OF_NOTHING);
            }
            callNode(
                            spot,
                            device,
                            "PUT",
                            spot.placement().path(),
                            Files.readAllBytes(spot.dataOn(device)),
                            Client.flatten(stored))
                    .expect(201);
        }
        cluster.wipe(spot.primary(5));
        Object before = contents(spot);

        repair();

        assertThat(contents(spot)).isEqualTo(before);
    }
}
