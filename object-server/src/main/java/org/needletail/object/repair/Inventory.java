package org.needletail.object.repair;

import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.function.Predicate;
import org.needletail.cluster.LocalDevices;
import org.needletail.common.conf.Policy;
import org.needletail.common.disk.Disk;
import org.needletail.object.diskfile.ObjectFile;
import org.needletail.object.diskfile.ObjectStore;
import org.needletail.object.diskfile.Partition;
import org.needletail.object.hashes.Summaries;
import org.needletail.object.hashes.Summary;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Lists what this node's devices hold of a policy, with hashes brought up to date and what is due reclaimed. */
final class Inventory {
    private static final Logger LOG = LoggerFactory.getLogger(Inventory.class);

    /** Partitions for each trip to a disk's threads: enough to make trips cheap, few enough to stop soon. */
    private static final int STRIDE = 128;

    private final ObjectStore store;
    private final Summaries summaries;
    private final LocalDevices local;
    private final Strategy strategy;
    private final InstantSource clock;

    Inventory(ObjectStore store, Summaries summaries, LocalDevices local, Strategy strategy, InstantSource clock) {
        this.store = store;
        this.summaries = summaries;
        this.local = local;
        this.strategy = strategy;
        this.clock = clock;
    }

    /** Those that the strategy covers, in order of index: the configured ones, and the layouts that some device has. */
    Set<Policy> policies(Duration limit) throws InterruptedException {
        Set<Policy> policies = new ConcurrentSkipListSet<>(Comparator.comparingInt(Policy::index));
        policies.addAll(store.cluster().policies().all());
        try {
            List<Disk> disks = store.cluster().policies().layouts().isPresent()
                    ? store.disks().available()
                    : List.of();
            PassTasks.run(
                    disks.stream()
                            .<Runnable>map(disk -> () -> addPolicies(disk, policies))
                            .toList(),
                    limit);
        } catch (IOException e) {
            LOG.warn("Skipping the layouts: {}", e.toString());
        }
        policies.removeIf(policy -> !strategy.covers(policy));
        return policies;
    }

    private void addPolicies(Disk disk, Set<Policy> policies) {
        try {
            policies.addAll(disk.call(() -> store.policies(disk)));
        } catch (IOException e) {
            LOG.warn("Skipping the layouts on device {}: {}", disk.name(), e.getMessage());
        }
    }

    /**
     * Only devices that the ring places on this node are looked at: any other would seem to be all handoffs.
     *
     * @param postponed whether a partition that is at home here may wait for another pass
     */
    List<Holding> take(Policy policy, Ring ring, Predicate<Partition> postponed, Duration limit)
            throws InterruptedException {
        Queue<Holding> holdings = new ConcurrentLinkedQueue<>();
        PassTasks.run(
                ring.devices().stream()
                        .filter(local::isLocal)
                        .map(Device::name)
                        .distinct()
                        .<Runnable>map(device -> () -> scan(device, policy, ring, postponed, holdings))
                        .toList(),
                limit);
        return List.copyOf(holdings);
    }

    private void scan(
            String device, Policy policy, Ring ring, Predicate<Partition> postponed, Queue<Holding> holdings) {
        try {
            Disk disk = store.disks().get(device);
            List<Partition> partitions = disk.call(() -> {
                store.removeAbandonedFiles(disk, policy, clock.instant());
                return store.partitions(disk, policy);
            });
            for (int from = 0; from < partitions.size() && PassTasks.mayGoOn(); from += STRIDE) {
                List<Partition> some = partitions.subList(from, Math.min(from + STRIDE, partitions.size()));
                disk.run(() -> some.forEach(
                        partition -> examine(partition, ring, postponed).ifPresent(holdings::add)));
            }
        } catch (IOException e) {
            LOG.warn("Skipping policy {} on device {}: {}", policy.name(), device, e.getMessage());
        }
    }

    private Optional<Holding> examine(Partition partition, Ring ring, Predicate<Partition> postponed) {
        if (partition.number() >= ring.partitionCount()) {
            LOG.warn("Keeping {}, though the ring has no such partition; check that it is the right ring", partition);
            return Optional.empty();
        }
        List<Device> primaries = ring.primaries(partition.number());
        int position = positionOf(partition, primaries);
        if (position >= 0 && postponed.test(partition)) {
            return Optional.empty();
        }
        try {
            Summary summary = summaries.current(partition);
            int index = position < 0 ? ObjectFile.NO_INDEX : strategy.indexAt(position);
            return position >= 0 && summary.isEmpty()
                    ? Optional.empty()
                    : Optional.of(
                            new Holding(partition, primaries, position, index, summary, new ConcurrentHashMap<>(4)));
        } catch (IOException | RuntimeException e) {
            LOG.error("Skipping {}: {}", partition, e.toString());
            return Optional.empty();
        }
    }

    private int positionOf(Partition partition, List<Device> primaries) {
        String name = partition.disk().name();
        for (int position = 0; position < primaries.size(); position++) {
            if (primaries.get(position).name().equals(name) && local.isLocal(primaries.get(position))) {
                return position;
            }
        }
        return -1;
    }
}
