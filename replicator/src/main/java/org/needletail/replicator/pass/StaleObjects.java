package org.needletail.replicator.pass;

import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.ReplicaStatus;
import org.needletail.cluster.wire.Target;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.DamagedFileException;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.Partition;
import org.needletail.node.disk.Disk;
import org.needletail.node.reclaim.DataFolder;
import org.needletail.node.tasks.TaskGroup;
import org.needletail.object.store.ObjectNode;
import org.needletail.object.store.ObjectStore;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Brings a stale device back into service. An old copy stays if another primary has the object, since it then was not
 * deleted. Any other cannot be told from a deleted object, and is set aside.
 */
record StaleObjects(ObjectNode node, NodeClient nodes) {
    private static final Logger LOG = LoggerFactory.getLogger(StaleObjects.class);

    /** A failure is logged, and leaves the device to the next pass. */
    void judge(Disk disk, Policy policy) {
        DataFolder data = node.store().folderOf(policy);
        try {
            if (node.watermarks().isStale(disk, data)) {
                LOG.warn("Device {} has missed deletes in {}; checking its older copies", disk.name(), data.name());
                Instant doubtfulBefore = node.watermarks().reclaimedBefore(data);
                ObjectStore store = node.store().withStaleDevices();
                for (Partition partition : disk.call(() -> store.partitions(disk, policy))) {
                    judge(partition, data, doubtfulBefore);
                }
                node.watermarks().readmit(disk, data, doubtfulBefore);
            }
        } catch (IOException e) {
            LOG.error("Device {} stays out of service for {}: {}", disk.name(), data.name(), e.getMessage());
        }
    }

    private void judge(Partition partition, DataFolder data, Instant doubtfulBefore) throws IOException {
        Disk disk = partition.disk();
        for (String suffix : disk.call(partition::suffixes)) {
            for (DiskFile folder : disk.call(() -> partition.objectsIn(suffix))) {
                Optional<String> name = disk.call(() -> nameIfOlder(folder, doubtfulBefore));
                if (name.isPresent() && !isOnAnotherPrimary(folder, name.get(), data)) {
                    disk.run(() -> folder.setAside(data.staleOn(disk), "it may have been deleted meanwhile"));
                }
            }
        }
    }

    private Optional<String> nameIfOlder(DiskFile folder, Instant time) throws IOException {
        for (ObjectFile file : folder.state().data()) {
            try {
                if (file.timestamp().toInstant().isBefore(time)) {
                    return Optional.of(folder.checkName(file));
                }
            } catch (DamagedFileException quarantined) {
                // It is out of the way.
            }
        }
        return Optional.empty();
    }

    private boolean isOnAnotherPrimary(DiskFile folder, String name, DataFolder data) throws IOException {
        Ring ring = cluster().objectRing(folder.partition().policy());
        int partition = ring.partition(folder.hash());

        List<Device> others = ring.primaries(partition).stream()
                .filter(device -> !(device.name().equals(folder.disk().name())
                        && node.local().isLocal(device)))
                .toList();
        boolean answered = true;
        for (Device primary : others) {
            ReplicaStatus there = ReplicaStatus.ask(
                    nodes,
                    Target.forReplication(primary, partition),
                    name,
                    folder.partition().policy(),
                    false);
            if (there.exists()) {
                return true;
            }
            // Two stale devices would wait for each other.
            answered &= there.isAbsent()
                    || (there.hasFailedDrive() && node.watermarks().isStale(primary, data));
        }
        if (!answered || !TaskGroup.mayGoOn()) {
            throw new IOException("a primary of partition " + partition + " does not answer");
        }
        return false;
    }

    private Cluster cluster() {
        return node.environment().cluster();
    }
}
