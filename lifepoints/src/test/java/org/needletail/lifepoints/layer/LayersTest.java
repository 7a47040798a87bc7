package org.needletail.lifepoints.layer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.common.Metadata;
import org.needletail.common.conf.Policy;
import org.needletail.testkit.LayerContract;
import org.needletail.testkit.memory.MemoryCluster;

/** For an object without lifepoints, the layers that wrap the base change nothing. */
class LayersTest extends LayerContract {
    private static MemoryCluster cluster;
    private static Layers layers;

    @BeforeAll
    static void create(@TempDir Path swiftDir) throws IOException {
        cluster = new MemoryCluster(swiftDir, MemoryCluster.SWIFT_CONF);
        layers = new Layers(cluster.environment, cluster.objects, cluster.containers);
    }

    @Override
    protected ObjectLayer objects() {
        return layers.forClients();
    }

    @Override
    protected ContainerLayer containers() {
        return layers.containers();
    }

    @Override
    protected Policy policy(String name) {
        return cluster.policy(name);
    }

    @Test
    void aHostWithoutLifepointsDoesNotAcknowledgeAnUpdateOfAPointer(@TempDir Path swiftDir) throws IOException {
        put(key, "away", typed().set("Lifepoint", "[] reps=4"), at(1));
        var without = new MemoryCluster(swiftDir, MemoryCluster.SWIFT_CONF.replace("[lifepoints]", ""));
        ObjectLayer unaware = new Layers(without.environment, cluster.objects, cluster.containers).forClients();

        assertThat(read()).isEqualTo("away");
        assertThatThrownBy(() -> unaware.update(key, new Metadata(), at(2))).hasMessageContaining("needs [lifepoints]");
    }
}
