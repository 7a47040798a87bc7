package org.needletail.it.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.needletail.cli.DevCluster;
import org.needletail.common.Md5;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;

/** A primary that may lack an acknowledged write counts toward no quorum. */
@Tag("slow")
class CatchingUpTest {
    @AutoClose
    private final TestCluster cluster = TestCluster.started();

    private final Client client = cluster.client();
    private final String container = client.newContainer("rep3");
    private final String object = container + "/o";
    private final Spot spot = cluster.locate("rep3", object);

    /** The third primary misses the second write. */
    @BeforeEach
    void writeTwice() throws IOException {
        client.put(object, Data.bytes("old")).expect(201);
        cluster.unmount(spot.primary(2));
        client.put(object, Data.bytes("new")).expect(201);
        cluster.mount(spot.primary(2));
        // A handoff's copy would give the right answer by luck.
        for (Device holder : spot.holders()) {
            if (!spot.placement().primaries().contains(holder)) {
                Data.deleteTree(spot.folderOn(holder));
            }
        }
    }

    private void assertNothingIsServedWithoutTheSecondUntilRepairHasRun() throws IOException {
        cluster.unmount(spot.primary(1));
        assertThat(client.get(object).expect(503).text()).contains("catching up");
        client.put(object, Data.bytes("lost"), "If-Match", Md5.hex(Data.bytes("old")))
                .expect(503);
        client.delete(object).expect(503);
        cluster.mount(spot.primary(1));
        assertThat(client.get(object).expect(200).text()).isEqualTo("new");

        cluster.runOnce("object-replicator");
        cluster.runOnce("object-replicator");
        cluster.unmount(spot.primary(1));
        assertThat(client.get(object).expect(200).text()).isEqualTo("new");
    }

    @Test
    void anEmptiedDevice() throws IOException {
        cluster.wipe(spot.primary(0));

        assertNothingIsServedWithoutTheSecondUntilRepairHasRun();
    }

    @Test
    void aDeviceThatWasReplacedWhileItsServerWasStopped() throws IOException {
        cluster.stop(TestCluster.nodeOf(spot.primary(0)));
        Data.deleteTree(cluster.folderOf(spot.primary(0)).resolve("objects"));
        Files.delete(cluster.folderOf(spot.primary(0)).resolve("repair/objects.voting"));
        cluster.startAll();

        assertNothingIsServedWithoutTheSecondUntilRepairHasRun();
    }

    @Test
    void aDeviceThatHasQuarantinedItsCopy() throws IOException {
        Files.writeString(spot.dataOn(spot.primary(0)), "rot", StandardOpenOption.WRITE);
        cluster.runOnce("object-auditor", TestCluster.nodeOf(spot.primary(0)));
        Data.deleteTree(spot.folderOn(spot.primary(0)));

        assertNothingIsServedWithoutTheSecondUntilRepairHasRun();
    }

    @Test
    void aDeviceThatTheRingHasJustGivenThePartition() throws IOException {
        cluster.unmount(spot.primary(0));
        cluster.ring("object", "remove", "d" + spot.primary(0).id());
        cluster.ring("object", "rebalance");
        cluster.mount(spot.primary(0));

        assertNothingIsServedWithoutTheSecondUntilRepairHasRun();
    }

    @Test
    void aDeviceThatAnEarlierReleaseWroteCountsAtOnce() throws IOException {
        for (int node = 1; node <= DevCluster.NODES; node++) {
            cluster.stop(node);
        }
        for (Path file : cluster.filesIn("repair")) {
            Files.delete(file);
        }
        cluster.startAll();
        cluster.unmount(spot.primary(1));

        assertThat(client.get(object).expect(200).text()).isEqualTo("new");
    }

    @Test
    void anEmptiedReplicaOfAListing() throws IOException {
        List<Device> replicas = cluster.locateContainer(container).primaries();
        cluster.unmount(replicas.get(2));
        client.put(container + "/p", new byte[0]).expect(201);
        cluster.mount(replicas.get(2));
        Data.deleteTree(cluster.folderOf(replicas.get(0)).resolve("containers"));
        cluster.clock().skip(Duration.ofSeconds(1));

        cluster.unmount(replicas.get(1));
        client.get(container).expect(503);
        cluster.mount(replicas.get(1));

        cluster.runOnce("container-replicator");
        cluster.runOnce("container-replicator");
        cluster.unmount(replicas.get(1));
        assertThat(client.get(container).expect(200).text()).isEqualTo("o\np\n");
    }
}
