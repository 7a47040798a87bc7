package org.needletail.testkit.memory;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.common.conf.Policy;
import org.needletail.testkit.LayerContract;

class MemoryLayersTest extends LayerContract {
    private static MemoryCluster cluster;

    @BeforeAll
    static void create(@TempDir Path swiftDir) throws IOException {
        cluster = new MemoryCluster(swiftDir, MemoryCluster.SWIFT_CONF);
    }

    @Override
    protected ObjectLayer objects() {
        return cluster.objects;
    }

    @Override
    protected ContainerLayer containers() {
        return cluster.containers;
    }

    @Override
    protected Policy policy(String name) {
        return cluster.policy(name);
    }
}
