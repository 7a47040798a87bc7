package org.needletail.it.takeover;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.it.takeover.MixedCluster.NODES;
import static org.needletail.it.takeover.MixedCluster.PROXY;
import static org.needletail.it.takeover.MixedCluster.STORAGE;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.needletail.testkit.Data;

/** Each kind of proxy over the other kind's storage nodes. */
@Tag("swift")
@Tag("full")
class ProxiesTest {
    @AutoClose
    private final MixedCluster cluster = new MixedCluster();

    @ParameterizedTest
    @EnumSource
    void aProxyStoresAndServesOnTheOtherKindsNodes(Software proxy) throws IOException {
        cluster.startRsync();
        cluster.run(proxy.other(), STORAGE);
        cluster.run(proxy, PROXY);
        List<DataSet> sets = DataSet.store(cluster.client());
        sets.forEach(set -> set.assertServedBy(cluster.client()));
        sets.forEach(set -> set.change(cluster.client()));
        sets.forEach(set -> set.awaitExpiry("briefer"));
        sets.forEach(set -> set.assertServedBy(cluster.client()));
        assertServesArchivesThatOnlyOneNodeHasCommitted("ec42", 6);
        assertServesArchivesThatOnlyOneNodeHasCommitted("ec104", 14);
        cluster.settleListings();
        var seen = new View(cluster.client());

        cluster.run(proxy.other(), PROXY);
        new View(cluster.client()).assertSameAs(seen);
        cluster.assertAuditorsQuarantineNothing(NODES);
    }

    /** The other nodes hand theirs out only to a proxy that sends fragment preferences. */
    private void assertServesArchivesThatOnlyOneNodeHasCommitted(String policy, int archives) throws IOException {
        byte[] body = Data.random(5000);
        cluster.client().put(policy + "/half-committed", body).expect(201);
        String hash = cluster.rings().conf().hasher().hash("/AUTH_test/" + policy + "/half-committed");
        List<Path> commits = cluster.files(file ->
                file.getParent().endsWith(hash) && file.getFileName().toString().matches(".*(#d\\.data|\\.durable)"));
        assertThat(commits).hasSize(archives);
        for (Path commit : commits.subList(1, archives)) {
            if (commit.toString().endsWith(".durable")) {
                Files.delete(commit);
            } else {
                Files.move(commit, Path.of(commit.toString().replace("#d.data", ".data")));
            }
        }
        assertThat(cluster.client().get(policy + "/half-committed").expect(200).bytes())
                .isEqualTo(body);
    }
}
