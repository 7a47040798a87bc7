package org.needletail.it.core;

import org.junit.jupiter.api.AutoClose;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.MetadataResolver;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.queue.ExpiryQueue;
import org.needletail.cluster.quorum.QuorumContainerLayer;
import org.needletail.cluster.quorum.QuorumObjectLayer;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Policy;
import org.needletail.it.fixture.TestCluster;
import org.needletail.testkit.LayerContract;
import org.needletail.transport.EventLoops;
import org.needletail.transport.HttpClient;

/** The layers on real nodes keep the same contract with strong consistency. */
class StrongLayersTest extends LayerContract {
    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.started();

    @AutoClose
    private static final EventLoops LOOPS = new EventLoops();

    @AutoClose
    private final HttpClient http = new HttpClient(LOOPS);

    private final Cluster rings = new Cluster(CLUSTER.etc(), CLUSTER.clock());
    private final NodeClient nodes = new NodeClient(
            new Environment(rings, http, CLUSTER.clock()),
            ConfFile.read(CLUSTER.etc().resolve("proxy.conf")).defaults(),
            10);

    @Override
    protected ObjectLayer objects() {
        return new QuorumObjectLayer(rings, nodes, new ExpiryQueue(rings.conf()), MetadataResolver.LATEST);
    }

    @Override
    protected ContainerLayer containers() {
        return new QuorumContainerLayer(rings, nodes);
    }

    @Override
    protected Policy policy(String name) {
        return rings.conf().policies().byName(name).orElseThrow();
    }
}
