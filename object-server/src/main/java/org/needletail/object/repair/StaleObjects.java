package org.needletail.object.repair;

import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.Target;
import org.needletail.cluster.reclaim.DataFolder;
import org.needletail.common.conf.Policy;
import org.needletail.common.disk.Disk;
import org.needletail.object.diskfile.DamagedFileException;
import org.needletail.object.diskfile.ObjectFile;
import org.needletail.object.diskfile.ObjectFolder;
import org.needletail.object.diskfile.ObjectStore;
import org.needletail.object.diskfile.Partition;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;
import org.needletail.transport.Request;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Brings a stale device back into service. An old copy stays if another primary has the object, since it then was not
 * deleted. Any other cannot be told from a deleted object, and is set aside.
 */
record StaleObjects(Node node, NodeClient nodes) {
    private static final Logger LOG = LoggerFactory.getLogger(StaleObjects.class);

    /** A failure is logged, and leaves the device to the next pass. */
    void judge(Disk disk, Policy policy) {
        DataFolder data = DataFolder.of(cluster(), policy);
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
            for (ObjectFolder folder : disk.call(() -> partition.objectsIn(suffix))) {
                Optional<String> name = disk.call(() -> nameIfOlder(folder, doubtfulBefore));
                if (name.isPresent() && !isOnAnotherPrimary(folder, name.get(), data)) {
                    disk.run(() -> folder.setAside(data.staleOn(disk), "it may have been deleted meanwhile"));
                }
            }
        }
    }

    private Optional<String> nameIfOlder(ObjectFolder folder, Instant time) throws IOException {
        for (ObjectFile file : folder.state().data()) {
            try {
                if (file.timestamp().toInstant().isBefore(time)) {
                    return Optional.of(folder.checkName(file, cluster().conf().hasher()));
                }
            } catch (DamagedFileException quarantined) {
                // It is out of the way.
            }
        }
        return Optional.empty();
    }

    private boolean isOnAnotherPrimary(ObjectFolder folder, String name, DataFolder data) throws IOException {
        Ring ring = cluster().objectRing(folder.partition().policy());
        int partition = ring.partition(folder.hash());
        Request request = Peers.request("HEAD", folder.partition().policy()).withPath(name);
        List<Device> others = ring.primaries(partition).stream()
                .filter(device -> !(device.name().equals(folder.disk().name())
                        && node.local().isLocal(device)))
                .toList();
        boolean answered = true;
        for (Device primary : others) {
            int status = nodes.call(Target.forReplication(primary, partition), request)
                    .status();
            if (status / 100 == 2) {
                return true;
            }
            // Two stale devices would wait for each other.
            answered &= status == 404 || (status == 507 && node.watermarks().isStale(primary, data));
        }
        if (!answered || !PassTasks.mayGoOn()) {
            throw new IOException("a primary of partition " + partition + " does not answer");
        }
        return false;
    }

    private Cluster cluster() {
        return node.environment().cluster();
    }
}
