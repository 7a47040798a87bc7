package org.needletail.it.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.Placement;
import org.needletail.cluster.wire.ListingReader;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.common.conf.ConfFile;
import org.needletail.it.fixture.TestCluster;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.transport.EventLoops;
import org.needletail.transport.HttpClient;
import org.needletail.transport.Request;

/** How the daemons look for their queues. */
class PollingTest {
    @AutoClose
    private final TestCluster cluster = TestCluster.started();

    @Test
    void aPollTurnsToTheHandoffsOnlyIfAPrimaryCannotSay() throws IOException {
        var rings = new Cluster(cluster.etc(), cluster.clock());
        Placement queue = rings.placeAccount("queue");
        Device handoff = queue.handoffs().next();
        try (var node = new Client(handoff.port())) {
            node.put(
                            "/" + handoff.name() + "/" + queue.partition() + "/queue",
                            new byte[0],
                            "X-Timestamp",
                            "1700000000")
                    .expect(201);
        }
        try (var loops = new EventLoops();
                var http = new HttpClient(loops)) {
            var reader = new ListingReader(new NodeClient(
                    new Environment(rings, http, cluster.clock()),
                    ConfFile.read(cluster.etc().resolve("proxy.conf")).section("app:proxy-server"),
                    10,
                    10));
            Request listing = Request.of("GET", queue.path());

            assertThat(reader.read(queue, listing, true).status()).isEqualTo(200);
            assertThat(reader.read(queue, listing, false).status()).isEqualTo(404);
            cluster.unmount(queue.primaries().getFirst());
            assertThat(reader.read(queue, listing, false).status()).isEqualTo(200);
        }
    }
}
