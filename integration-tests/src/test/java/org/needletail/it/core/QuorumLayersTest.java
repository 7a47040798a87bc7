package org.needletail.it.core;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.MetadataResolver;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.queue.ExpiryQueue;
import org.needletail.cluster.quorum.QuorumContainerLayer;
import org.needletail.cluster.quorum.QuorumObjectLayer;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Policy;
import org.needletail.it.fixture.TestCluster;
import org.needletail.ring.Device;
import org.needletail.testkit.LayerContract;
import org.needletail.transport.EventLoops;
import org.needletail.transport.HttpClient;

/** The base layers on real nodes, with eventual consistency. */
class QuorumLayersTest extends LayerContract {
    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.create().eventual().startAll();

    @AutoClose
    private static final EventLoops LOOPS = new EventLoops();

    private static final HttpClient HTTP = new HttpClient(LOOPS);

    private final Cluster rings = new Cluster(CLUSTER.etc(), CLUSTER.clock());
    private final NodeClient nodes = new NodeClient(
            new Environment(rings, HTTP, CLUSTER.clock()),
            ConfFile.read(CLUSTER.etc().resolve("proxy.conf")).defaults(),
            10);

    @AfterAll
    static void closeConnections() {
        HTTP.close();
    }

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
    void handoffsStandInForPrimariesUnlessAnOptionForbidsIt() throws IOException {
        put(key, "old", typed(), at(1));
        List<Device> primaries = rings.placeObject(key.policy(), key.name()).primaries();
        List<Device> away = primaries.subList(1, primaries.size());
        for (Device device : away) {
            CLUSTER.unmount(device);
        }
        try {
            for (WriteOption option : List.of(WriteOption.ASK_PRIMARIES, WriteOption.ON_PRIMARIES)) {
                assertThatThrownBy(() -> put(key, "new", typed(), at(2, option)))
                        .as("%s", option)
                        .isInstanceOf(StoreException.Unavailable.class);
            }
            put(key, "new", typed(), at(3));

            assertThat(read(ReadOption.NEWEST)).isEqualTo("new");
            assertThatThrownBy(() -> read(ReadOption.CERTAIN)).isInstanceOf(StoreException.Unavailable.class);
            assertThatThrownBy(() -> objects().delete(key, at(4, WriteOption.ON_PRIMARIES)))
                    .isInstanceOf(StoreException.Unavailable.class);
        } finally {
            for (Device device : away) {
                CLUSTER.mount(device);
            }
        }
    }
}
