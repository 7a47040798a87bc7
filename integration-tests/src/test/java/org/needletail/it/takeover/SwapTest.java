package org.needletail.it.takeover;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.it.takeover.MixedCluster.NODES;
import static org.needletail.it.takeover.Software.NEEDLETAIL;
import static org.needletail.it.takeover.Software.SWIFT;
import static org.needletail.testkit.Data.bytes;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.needletail.testkit.Client;

/** The whole cluster changes hands, with work left undone each time. */
@Tag("swift")
@Tag("full")
class SwapTest {
    private static final List<String> CONTAINER_SERVERS =
            List.of("container-1", "container-2", "container-3", "container-4");

    @AutoClose
    private final MixedCluster cluster = new MixedCluster();

    @Test
    void needletailServesWhatSwiftLeftAndSwiftServesWhatNeedletailLeft() throws IOException {
        // So that either proxy takes uploads while the container servers are down.
        cluster.edit("proxy", "account_autocreate", "recheck_container_existence = 600\naccount_autocreate");
        cluster.startRsync();
        cluster.runAll(SWIFT);
        List<DataSet> sets = DataSet.store(cluster.client());
        handOver(sets, NEEDLETAIL, "brief");

        sets.forEach(set -> set.change(cluster.client()));
        sets.forEach(set -> set.awaitExpiry("briefer"));
        cluster.runOnce("object-replicator", NODES);
        cluster.runOnce("object-reconstructor", NODES);
        cluster.assertAuditorsQuarantineNothing(NODES);
        // With strong consistency no upload is acknowledged before it is listed. Swift does not start with the setting.
        Path conf = cluster.root().resolve("etc/swift.conf");
        String asSwiftHadIt = Files.readString(conf);
        Files.writeString(conf, asSwiftHadIt.replaceAll("(?m)^name = .*", "$0\nconsistency = eventual"));
        cluster.runAll(NEEDLETAIL);
        Files.writeString(conf, asSwiftHadIt);
        handOver(sets, SWIFT, "briefer");

        cluster.assertAuditorsQuarantineNothing(NODES);
        sets.forEach(set -> set.assertServedBy(cluster.client()));
    }

    private void handOver(List<DataSet> sets, Software next, String expired) throws IOException {
        cluster.settleListings();
        var before = new View(cluster.client());
        String unlisted = "für " + next;
        storeUnlisted(sets, unlisted);

        cluster.runAll(next);
        new View(cluster.client()).assertSameAs(before);
        sets.forEach(set -> set.assertServedBy(cluster.client()));
        assertAclsHold();

        DataSet.POLICIES.forEach(
                policy -> assertThat(names(policy)).contains(expired).doesNotContain(unlisted));
        cluster.runOnce("object-updater", NODES);
        cluster.expire(next);
        DataSet.POLICIES.forEach(
                policy -> assertThat(names(policy)).contains(unlisted).doesNotContain(expired));
        assertThat(cluster.client().get("ec42?format=json&prefix=für").json().findValuesAsText("content_type"))
                .containsOnly("text/é");
    }

    /** The proxy still knows the containers, but the object servers have to save their updates. */
    private void storeUnlisted(List<DataSet> sets, String name) {
        sets.forEach(set -> cluster.client().head(set.path("byte")).expect(200));
        cluster.stop(CONTAINER_SERVERS);
        sets.forEach(set -> cluster.client()
                .put(set.path(name), bytes("late"), "Content-Type", "text/é")
                .expect(201));
    }

    private void assertAclsHold() {
        try (var visitor = new Client(cluster.port())) {
            visitor.get("ec42/byte").expect(200);
            visitor.get("ec42-pièces/part/1").expect(401);
            visitor.login("test:tester3", "testing3").delete("ec42/missing").expect(404);
            visitor.delete("ec42-pièces/part/1").expect(403);
            visitor.login("test2:tester2", "testing2")
                    .get("/v1/AUTH_test/ec42-pièces/part/1")
                    .expect(200);
        }
    }

    private List<String> names(String container) {
        return cluster.client().get(container).text().lines().toList();
    }
}
