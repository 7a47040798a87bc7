package org.needletail.cli.init;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.needletail.common.ProgressListener;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;
import org.needletail.ring.builder.RingBuilder;

/** Builds a new cluster's rings, and judges what the loss of one host would do to each. */
final class FirstRings {
    private static final int LISTING_REPLICAS = 3;
    private static final int WIDEST_LAYOUT = 16;
    private static final String LAYOUTS = "layouts";

    private final ClusterDescription cluster;
    private final Path folder;
    private final ProgressListener progress;

    FirstRings(ClusterDescription cluster, Path folder, ProgressListener progress) {
        this.cluster = cluster;
        this.folder = folder;
        this.progress = progress;
    }

    /** Writes the builders and the rings, and gives the warnings. */
    List<String> write() throws IOException {
        progress.expect(2L + cluster.policies.size() + (cluster.lifepoints ? 1 : 0));
        List<String> warnings = new ArrayList<>();
        for (String server : List.of("account", "container")) {
            var scheme = RedundancyScheme.replicas(server, Math.min(LISTING_REPLICAS, cluster.disks()));
            judge("the " + server + " ring", scheme, build(server, server, scheme.width()))
                    .ifPresent(warnings::add);
        }
        for (int index = 0; index < cluster.policies.size(); index++) {
            RedundancyScheme policy = cluster.policies.get(index);
            Ring ring = build(index == 0 ? "object" : "object-" + index, "object", policy.width());
            judge("policy " + policy.name(), policy, ring).ifPresent(warnings::add);
        }
        if (cluster.lifepoints) {
            var _ = build(LAYOUTS, "object", Math.min(WIDEST_LAYOUT, cluster.disks()));
        }
        return warnings;
    }

    private Ring build(String name, String server, int width) throws IOException {
        var builder = new RingBuilder(cluster.partPower, width, 1, InstantSource.system());
        int port = requireNonNull(HostConfs.STORAGE_PORTS.get(server));
        cluster.hosts.forEach(host -> host.devices(port).forEach(builder::add));
        if (name.equals(LAYOUTS)) {
            builder.spreadPrefixes();
        }
        builder.rebalance(1);
        builder.save(folder.resolve(name + ".builder"));
        Ring ring = builder.ring();
        ring.write(folder.resolve(name + ".ring.gz"));
        progress.advance(1);
        return ring;
    }

    private Optional<String> judge(String subject, RedundancyScheme scheme, Ring ring) {
        Map<String, Integer> most = mostOfOnePartition(ring);
        HostDescription fullest =
                Collections.max(cluster.hosts, Comparator.comparingInt(host -> most.getOrDefault(host.address(), 0)));
        int held = most.getOrDefault(fullest.address(), 0);
        if (scheme.width() - held < scheme.needed()) {
            return Optional.of(subject + " cannot survive the loss of " + fullest.name() + ", which holds " + held
                    + " of some partitions' " + scheme.width() + (scheme.coded() ? " fragments" : " replicas")
                    + ", and only " + (scheme.width() - scheme.needed())
                    + " can be spared; add hosts, even out their weights, or choose more redundancy");
        }
        HostDescription largest = Collections.max(
                cluster.hosts, Comparator.comparingInt(host -> host.disks().size()));
        int left = cluster.disks() - largest.disks().size();
        if (left < scheme.writeQuorum()) {
            return Optional.of(subject + " takes no writes while " + largest.name() + " is down: a write needs "
                    + scheme.writeQuorum() + " disks, and the other hosts have " + left + "; add disks or hosts");
        }
        return Optional.empty();
    }

    /** By each host's address. */
    private static Map<String, Integer> mostOfOnePartition(Ring ring) {
        Map<String, Integer> most = new HashMap<>();
        Map<String, Integer> held = new HashMap<>();
        for (int partition = 0; partition < ring.partitionCount(); partition++) {
            held.clear();
            for (Device device : ring.primaries(partition)) {
                most.merge(device.ip(), held.merge(device.ip(), 1, Integer::sum), Math::max);
            }
        }
        return most;
    }
}
