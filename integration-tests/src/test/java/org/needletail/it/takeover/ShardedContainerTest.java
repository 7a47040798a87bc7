package org.needletail.it.takeover;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.needletail.it.fixture.Programs;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;

/** The check of a proxy's conf cannot see the disks of the nodes behind it. */
@Tag("swift")
class ShardedContainerTest {
    /** What the sharder leaves of a root container, but for the shards themselves. */
    private static final String SHARD = """
            import sys
            from swift.common.utils import ShardRange, Timestamp
            from swift.container.backend import ContainerBroker
            for path in sys.argv[1:]:
                root = ContainerBroker(path, account='AUTH_test', container='big')
                now = Timestamp.now()
                root.merge_shard_ranges([ShardRange('.shards_AUTH_test/big-0', now, state=ShardRange.ACTIVE)])
                root.enable_sharding(now)
                assert root.set_sharding_state() and root.set_sharded_state()
            """;

    @AutoClose
    private final MixedCluster cluster = new MixedCluster();

    @Test
    void itsEmptyRootOnSwiftsNodesIsNotPassedOffAsItsListing() throws IOException {
        cluster.runAll(Software.NEEDLETAIL);
        cluster.run(Software.SWIFT, List.of("container-1", "container-2", "container-3", "container-4"));
        Client client = cluster.client();
        client.put("big", new byte[0]).expect(201);
        client.put("big/part-1", Data.bytes("bytes")).expect(201);
        client.put("big/whole", new byte[0], "X-Object-Manifest", "big/part-").expect(201);
        assertThat(client.get("big/whole").text()).isEqualTo("bytes");

        List<String> command = new ArrayList<>(List.of(Programs.PYTHON, "-c", SHARD));
        cluster.files(file -> file.toString().matches(".*/containers/.*\\.db"))
                .forEach(file -> command.add(file.toString()));
        Programs.run(Map.of(), cluster.root(), command.toArray(String[]::new));

        assertThat(client.get("big").expect(501).text()).contains("sharded");
        assertThat(client.get("big/whole").status()).isGreaterThanOrEqualTo(500);
        assertThat(client.get("big/part-1").expect(200).text()).isEqualTo("bytes");
    }
}
