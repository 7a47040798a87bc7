package org.needletail.it.core;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.MetadataResolver;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.Precondition;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.cluster.queue.ExpiryQueue;
import org.needletail.cluster.quorum.QuorumContainerLayer;
import org.needletail.cluster.quorum.QuorumObjectLayer;
import org.needletail.cluster.quorum.WriteOrdering;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.Target;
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

    @Test
    void aWriteThatMustReplaceOneVersionIsRefusedOnceTheClusterIsMixed() throws IOException {
        put(key, "old", typed(), at(1));
        rings.peers()
                .heard(
                        Target.of(
                                        rings.placeObject(key.policy(), key.name())
                                                .primaries()
                                                .getFirst(),
                                        0)
                                .server(),
                        false);
        WriteOptions conditional = at(2, WriteOption.ORDERED).onlyIf(new Precondition.Unchanged(at(1).timestamp()));

        assertThatThrownBy(() -> new WriteOrdering(rings, objects()).delete(key, conditional))
                .isInstanceOf(StoreException.Unavailable.class);
        assertThat(read()).isEqualTo("old");
    }
}
