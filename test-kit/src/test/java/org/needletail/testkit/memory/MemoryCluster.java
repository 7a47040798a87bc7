package org.needletail.testkit.memory;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.common.conf.Policy;
import org.needletail.ring.Device;
import org.needletail.ring.builder.RingBuilder;
import org.needletail.testkit.TestClock;
import org.needletail.transport.HttpClient;

/** A {@code swift_dir} with a development cluster's policies, and the in-memory layers in place of its nodes. */
public final class MemoryCluster {
    public static final String SWIFT_CONF = """
            [swift-hash]
            swift_hash_path_suffix = memory
            [storage-policy:0]
            name = rep3
            [storage-policy:1]
            name = ec42
            default = yes
            policy_type = erasure_coding
            ec_type = isa_l_rs_vand
            ec_num_data_fragments = 4
            ec_num_parity_fragments = 2
            [lifepoints]
            """;

    public final TestClock clock = new TestClock();
    public final Environment environment;
    public final MemoryContainerLayer containers;
    public final MemoryObjectLayer objects;

    /** The rings name devices that nobody serves, and the HTTP client has no event loops to reach them with. */
    public MemoryCluster(Path swiftDir, String swiftConf) throws IOException {
        Files.writeString(swiftDir.resolve("swift.conf"), swiftConf);
        for (String ring : List.of("account", "container", "object", "object-1", "layouts")) {
            var builder = new RingBuilder(2, ring.equals("object-1") || ring.equals("layouts") ? 6 : 3, 0, clock);
            for (int zone = 0; zone < 6; zone++) {
                builder.add(new Device(zone, 1, zone, "127.0.0.1", 1, "127.0.0.1", 1, "d" + zone, 1, ""));
            }
            builder.rebalance(1);
            builder.ring().write(swiftDir.resolve(ring + ".ring.gz"));
        }
        environment = new Environment(new Cluster(swiftDir, clock), new HttpClient(null), clock);
        containers = new MemoryContainerLayer(environment.cluster().conf());
        objects = new MemoryObjectLayer(environment.cluster().conf(), containers, clock);
    }

    public Policy policy(String name) {
        return environment.cluster().conf().policies().byName(name).orElseThrow();
    }
}
