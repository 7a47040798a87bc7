package org.needletail.it.takeover;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.it.takeover.MixedCluster.NODES;
import static org.needletail.it.takeover.MixedCluster.PROXY;
import static org.needletail.it.takeover.MixedCluster.serversOf;
import static org.needletail.it.takeover.Software.NEEDLETAIL;
import static org.needletail.it.takeover.Software.SWIFT;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.needletail.cluster.Cluster;
import org.needletail.ring.Device;

/** Nodes 1 and 2 are Swift's, and 3 and 4 are ours. Node 1 sends replicas by rsync, and node 2 by ssync. */
@Tag("swift")
@Tag("full")
class RefillTest {
    private static final int[] SWIFTS = {1, 2};
    private static final int[] OURS = {3, 4};
    private static final Pattern ARCHIVE = Pattern.compile("(d\\d+)/objects-(\\d)/(\\d+)/.*");

    @AutoClose
    private final MixedCluster cluster = new MixedCluster();

    @Test
    void anEmptiedNodeOfEitherKindIsRefilledByTheOtherKindAndThenNothingIsSent() throws Exception {
        cluster.edit("object-1", "sync_method = ssync", "");
        cluster.startRsync();
        cluster.run(SWIFT, serversOf(SWIFTS));
        cluster.run(NEEDLETAIL, serversOf(OURS));
        cluster.run(SWIFT, PROXY);
        // Swift's reconstructor times out on its own nodes' answers if a header's name is not ASCII.
        List<DataSet> sets = DataSet.store(cluster.client(), List.of("rep3"));
        cluster.run(NEEDLETAIL, PROXY);
        sets.forEach(set -> set.change(cluster.client()));
        sets.forEach(set -> set.awaitExpiry("briefer"));
        cluster.runOnce("object-updater", NODES);
        cluster.settleListings();
        var before = new View(cluster.client());

        refill(3, SWIFTS);
        assertThat(Files.readString(rsyncLog())).contains("object3/", "container3/", "account3/");
        refill(1, OURS);
        assertThat(Files.readString(rsyncLog())).contains("container1/", "account1/");

        Holdings.assertSuffixHashesAgree(cluster);
        assertAPassSendsNothing();
        cluster.assertAuditorsQuarantineNothing(1, 3);
        // With a node that kept its disks gone, reads need what was sent.
        cluster.stop(List.of("object-2"));
        new View(cluster.client()).assertSameAs(before);
        sets.forEach(set -> set.assertServedBy(cluster.client()));
    }

    private void refill(int node, int... from) throws Exception {
        SortedMap<String, Object> lost = Holdings.of(cluster.folderOf(node));
        cluster.empty(node);

        repair(from);
        Cluster rings = cluster.rings();
        Set<String> missing = new TreeSet<>(lost.keySet());
        missing.removeAll(Holdings.of(cluster.folderOf(node)).keySet());
        assertThat(missing).noneMatch(file -> isWatched(file, rings, from));
        if (!missing.isEmpty()) {
            cluster.runOnce("object-reconstructor", OURS);
        }

        Map<String, Object> back = Holdings.of(cluster.folderOf(node));
        assertThat(back.keySet()).isEqualTo(lost.keySet());
        lost.forEach((file, content) -> assertThat(back.get(file)).as(file).isEqualTo(content));
    }

    /** A reconstructor compares only with the primaries to its left, to its right and opposite. */
    private static boolean isWatched(String file, Cluster rings, int... nodes) {
        Matcher archive = ARCHIVE.matcher(file);
        if (!archive.matches()) {
            return true;
        }
        List<Device> primaries = rings.objectRing(rings.conf()
                        .policies()
                        .byIndex(Integer.parseInt(archive.group(2)))
                        .orElseThrow())
                .primaries(Integer.parseInt(archive.group(3)));
        int index = primaries.stream().map(Device::name).toList().indexOf(archive.group(1));
        int count = primaries.size();
        return IntStream.of(1, count - 1, count / 2)
                .map(step -> primaries.get((index + step) % count).zone())
                .anyMatch(zone -> Arrays.binarySearch(nodes, zone) >= 0);
    }

    private void repair(int... nodes) {
        Stream.of("object-replicator", "object-reconstructor", "container-replicator", "account-replicator")
                .forEach(daemon -> cluster.runOnce(daemon, nodes));
    }

    /** Both kinds of node make a lock file in each partition that an SSYNC reaches, be it only with an offer. */
    private void assertAPassSendsNothing() throws IOException {
        assertThat(ssyncLocks())
                .anyMatch(lock -> lock.startsWith(cluster.folderOf(1)))
                .anyMatch(lock -> lock.startsWith(cluster.folderOf(3)));
        for (Path lock : ssyncLocks()) {
            Files.delete(lock);
        }
        String rsyncs = Files.readString(rsyncLog());

        repair(NODES);

        assertThat(ssyncLocks()).isEmpty();
        assertThat(rsyncLog()).hasContent(rsyncs);
    }

    private List<Path> ssyncLocks() throws IOException {
        return cluster.files(file -> file.endsWith(".lock-replication"));
    }

    private Path rsyncLog() {
        return cluster.root().resolve("run/rsync.log");
    }
}
