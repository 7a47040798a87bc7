package org.needletail.it.takeover;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.needletail.cluster.Placement;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.ConfigException;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.testkit.Reply;

/** A replica that is far behind one of the other kind, and has rows and metadata of its own. */
@Tag("swift")
@Tag("full")
class WholeDatabasesTest {
    @AutoClose
    private final MixedCluster cluster = new MixedCluster();

    private final Placement placement = cluster.rings().placeContainer("a", "c");
    private final Device sender = placement.primaries().get(0);
    private final Device receiver = placement.primaries().get(1);
    private final Instant start = Instant.now().minusSeconds(60);

    @ParameterizedTest
    @EnumSource
    void aCopyGoesByRsyncAndIsMergedAndLaterRowsFollowIt(Software sending) throws IOException {
        cluster.startRsync();
        diverge(sending);

        cluster.runOnce("container-replicator", sender.zone());

        assertThat(cluster.root().resolve("run/rsync.log")).content().contains("container" + receiver.zone() + "/");
        Reply merged = call(receiver, "HEAD", "", 0);
        assertThat(names()).hasSize(23).contains("own-0", "sent-19");
        assertThat(merged.header("X-Container-Meta-Own")).isEqualTo("é");
        assertThat(merged.header("X-Backend-Put-Timestamp")).isEqualTo(at(2));
        assertThat(cluster.files(file -> file.getParent().endsWith("tmp"))).isEmpty();

        putRows(sender, "later", 1);
        cluster.runOnce("container-replicator", sender.zone());
        assertThat(names()).hasSize(24);
    }

    @Test
    void withoutAnRsyncDaemonRowsAreSentInstead() throws IOException {
        diverge(Software.NEEDLETAIL);
        cluster.runOnce("container-replicator", sender.zone());
        assertThat(names()).hasSize(23);
    }

    @Test
    void anUnknownVariableInTheModulesNameIsRefused() throws IOException {
        cluster.edit("container-1", "{zone}", "{rack}");
        assertThatThrownBy(() -> cluster.run(Software.NEEDLETAIL, List.of("container-1")))
                .isInstanceOf(ConfigException.class)
                .hasMessageContainingAll("rsync_module", "{rack}", "replication_ip");
    }

    private void diverge(Software sending) throws IOException {
        cluster.edit("container-" + sender.zone(), "rsync_module", "per_diff = 5\nrsync_module");
        cluster.run(sending, List.of("container-" + sender.zone()));
        cluster.run(sending.other(), List.of("container-" + receiver.zone()));
        cluster.run(
                Software.NEEDLETAIL,
                List.of("container-" + placement.primaries().get(2).zone()));
        call(sender, "PUT", "", 1).expect(201);
        call(receiver, "PUT", "", 2, "X-Container-Meta-Own", "é").expect(201);
        putRows(sender, "sent", 20);
        putRows(receiver, "own", 3);
    }

    private void putRows(Device device, String prefix, int count) {
        IntStream.range(0, count)
                .forEach(i -> call(
                                device,
                                "PUT",
                                "/" + prefix + "-" + i,
                                3,
                                "X-Size",
                                "1",
                                "X-Content-Type",
                                "a/b",
                                "X-Etag",
                                "e")
                        .expect(201));
    }

    private Reply call(Device device, String method, String row, int second, String... headers) {
        try (var node = new Client(device.port())) {
            return node.call(
                    method,
                    "/" + device.name() + "/" + placement.partition() + placement.path() + row,
                    new byte[0],
                    DataSet.with(headers, "X-Timestamp", at(second)));
        }
    }

    private List<String> names() {
        return call(receiver, "GET", "?format=json", 0).json().findValuesAsText("name");
    }

    private String at(int second) {
        return Timestamp.of(start.plusSeconds(second)).internal();
    }
}
