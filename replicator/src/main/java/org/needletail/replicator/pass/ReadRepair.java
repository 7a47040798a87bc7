package org.needletail.replicator.pass;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.needletail.cluster.wire.RepairHints;
import org.needletail.cluster.wire.Target;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.Partition;
import org.needletail.object.store.HintQueue;
import org.needletail.object.store.ObjectNode;
import org.needletail.replicator.ssync.PeerClient;
import org.needletail.replicator.ssync.SyncItem;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Repairs one object, on a hint. A node whose copy is in doubt checks it, and then asks the other primaries for theirs. Each
 * of those offers its own, and the first that is wanted is sent, or rebuilt.
 */
final class ReadRepair {
    private static final Logger LOG = LoggerFactory.getLogger(ReadRepair.class);

    private final ObjectNode node;

    private final Map<RepairStrategy, PeerClient> strategies;
    private final RepairHints hints;

    ReadRepair(ObjectNode node, Map<RepairStrategy, PeerClient> strategies, RepairHints hints) {
        this.node = node;

        this.strategies = strategies;
        this.hints = hints;
    }

    /** Waits for a hint, and follows it. */
    void repairNext() throws InterruptedException {
        HintQueue.Hint hint = node.hints().take();
        DiskFile folder = hint.folder();
        try {
            if (hint.forDevice().isPresent()) {
                offerTo(hint.forDevice().getAsInt(), folder);
            } else {
                var _ = folder.audit(_ -> {});
                askForCopy(folder);
            }
        } catch (IOException e) {
            LOG.warn("Leaving {} to the next pass: {}", folder, e.getMessage());
        }
    }

    /** A handoff's copy is not replaced. */
    void askForCopy(DiskFile folder) {
        Partition partition = folder.partition();
        List<Device> primaries = primariesOf(folder);
        primaries.stream()
                .filter(device -> device.name().equals(partition.disk().name())
                        && node.local().isLocal(device))
                .findFirst()
                .ifPresent(self -> primaries.stream()
                        .filter(device -> !device.equals(self))
                        .forEach(device -> hints.requestCopy(
                                partition.policy(),
                                folder.hash(),
                                Target.forReplication(device, partition.number()),
                                self.id())));
    }

    private void offerTo(int deviceId, DiskFile folder) throws IOException {
        Policy policy = folder.partition().policy();
        List<Device> primaries = primariesOf(folder);
        int position = primaries.stream().map(Device::id).toList().indexOf(deviceId);
        for (Map.Entry<RepairStrategy, PeerClient> strategy : strategies.entrySet()) {
            if (position >= 0 && strategy.getKey().covers(policy)) {
                int index = strategy.getKey().indexAt(position);
                List<SyncItem> item = folder.disk().call(() -> SyncItem.currentIn(folder, index)).stream()
                        .toList();
                Target target = Target.forReplication(
                        primaries.get(position), folder.partition().number());
                var _ = strategy.getValue().sender().send(target, policy, index, item);
            }
        }
    }

    /** None if the object does not belong in the partition that the hint names. */
    private List<Device> primariesOf(DiskFile folder) {
        Ring ring = node.environment().cluster().objectRing(folder.partition().policy());
        int partition = ring.partition(folder.hash());
        return partition == folder.partition().number() ? ring.primaries(partition) : List.of();
    }
}
