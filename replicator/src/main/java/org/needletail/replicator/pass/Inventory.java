package org.needletail.replicator.pass;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.Partition;
import org.needletail.diskfile.PartitionSummary;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.disk.Disk;
import org.needletail.node.reclaim.PassTally;
import org.needletail.node.server.LocalDevices;
import org.needletail.node.tasks.TaskGroup;
import org.needletail.object.store.ObjectStore;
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
    private final LocalDevices local;
    private final RepairStrategy strategy;

    Inventory(ObjectStore store, LocalDevices local, RepairStrategy strategy) {
        this.store = store;
        this.local = local;
        this.strategy = strategy;
    }

    /** Those that the strategy covers, in order of index: the configured ones, and the layouts that some device has. */
    Set<Policy> policies(Duration limit) throws InterruptedException {
        Set<Policy> policies = new ConcurrentSkipListSet<>(Comparator.comparingInt(Policy::index));
        policies.addAll(store.cluster().policies().all());
        try {
            List<Disk> disks = store.cluster().policies().layouts().isPresent()
                    ? store.disks().available()
                    : List.of();
            TaskGroup.runAll(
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
            Daemon.countSkipped();
            LOG.warn("Skipping the layouts on device {}: {}", disk.name(), e.getMessage());
        }
    }

    /**
     * What the devices hold.
     *
     * @param listed the devices of which every partition is a holding, or is empty, or is held back in the tally
     */
    record Stock(List<LocalPartition> allHeld, Set<Disk> listed) {}

    /**
     * Only for devices that the ring places on this node: any other would seem to be all handoffs.
     *
     * @param postponed whether a partition that is at home here may wait for another pass
     */
    Stock take(Policy policy, Ring ring, Map<Disk, PassTally> devices, Predicate<Partition> postponed, Duration limit)
            throws InterruptedException {
        Queue<LocalPartition> allHeld = new ConcurrentLinkedQueue<>();
        Set<Disk> listed = ConcurrentHashMap.newKeySet();
        List<Runnable> scans = new ArrayList<>();
        devices.forEach((disk, tally) -> scans.add(() -> {
            if (scan(
                    disk,
                    policy,
                    partition -> examine(partition, ring, postponed, tally).ifPresent(allHeld::add))) {
                listed.add(disk);
            }
        }));
        TaskGroup.runAll(scans, limit);
        // In this order, since a scan that has outlasted the limit may still add to both.
        Set<Disk> whole = Set.copyOf(listed);
        return new Stock(List.copyOf(allHeld), whole);
    }

    /** Tells whether it got through all partitions. */
    private boolean scan(Disk disk, Policy policy, Consumer<Partition> visitor) {
        try {
            List<Partition> partitions = disk.call(() -> {
                store.format().removeAbandonedWrites(disk, policy);
                return store.partitions(disk, policy);
            });
            for (int from = 0; from < partitions.size() && TaskGroup.mayGoOn(); from += STRIDE) {
                List<Partition> some = partitions.subList(from, Math.min(from + STRIDE, partitions.size()));
                disk.run(() -> some.forEach(visitor));
            }
            return TaskGroup.mayGoOn();
        } catch (IOException e) {
            Daemon.countSkipped();
            LOG.warn("Skipping policy {} on device {}: {}", policy.name(), disk.name(), e.getMessage());
            return false;
        }
    }

    private Optional<LocalPartition> examine(
            Partition partition, Ring ring, Predicate<Partition> postponed, PassTally tally) {
        if (partition.number() >= ring.partitionCount()) {
            LOG.warn("Keeping {}, though the ring has no such partition; check that it is the right ring", partition);
            tally.handoffLeft();
            tally.holdBack(partition.number());
            return Optional.empty();
        }
        List<Device> primaries = ring.primaries(partition.number());
        int position = local.positionOf(partition.disk(), primaries);
        if (position >= 0 && postponed.test(partition)) {
            tally.holdBack(partition.number());
            return Optional.empty();
        }
        try {
            PartitionSummary summary = partition.summary();
            int index = position < 0 ? ObjectFile.NO_INDEX : strategy.indexAt(position);
            return position >= 0 && summary.isEmpty()
                    ? Optional.empty()
                    : Optional.of(new LocalPartition(
                            partition, primaries, position, index, summary, new ConcurrentHashMap<>(4)));
        } catch (IOException | RuntimeException e) {
            LOG.error("Skipping {}: {}", partition, e.toString());
            tally.outOfSync(Integer.toString(partition.number()), position < 0 ? 0 : 1);
            tally.holdBack(partition.number());
            return Optional.empty();
        }
    }
}
