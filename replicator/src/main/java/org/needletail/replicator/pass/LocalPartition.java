package org.needletail.replicator.pass;

import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.needletail.cluster.wire.Target;
import org.needletail.common.conf.ErasureScheme;
import org.needletail.diskfile.Partition;
import org.needletail.diskfile.PartitionSummary;
import org.needletail.object.replication.SyncStatus;
import org.needletail.ring.Device;

/**
 * A partition on one of this node's devices, and what a pass has learnt of its primaries.
 *
 * @param position of the device among the primaries; negative on a handoff
 * @param index the fragment index that belongs here, if any
 * @param statuses by position
 */
record LocalPartition(
        Partition partition,
        List<Device> primaries,
        int position,
        int index,
        PartitionSummary summary,
        Map<Integer, SyncStatus> statuses) {
    boolean isHandoff() {
        return position < 0;
    }

    /** Whether something here belongs elsewhere. */
    boolean hasMisplaced() {
        return isHandoff() || summary.hasArchivesOtherThan(index);
    }

    /** Whether there is reason to ask every primary, and not just the partners. */
    boolean isSuspect() {
        return hasMisplaced() || count(SyncStatus.SAME::equals) < statuses.size();
    }

    boolean needsWork() {
        return hasMisplaced() || count(status -> status != SyncStatus.SAME && status != SyncStatus.DOWN) > 0;
    }

    RepairPriority urgency() {
        int needed =
                partition.policy().erasure().map(ErasureScheme::dataFragments).orElse(1);
        return new RepairPriority(
                primaries.size() - needed - count(SyncStatus::isLost),
                hasMisplaced(),
                count(SyncStatus.DIFFERENT::equals),
                position);
    }

    Target target(int position) {
        return Target.forReplication(primaries.get(position), partition.number());
    }

    private int count(Predicate<SyncStatus> test) {
        int count = 0;
        for (SyncStatus status : statuses.values()) {
            count += test.test(status) ? 1 : 0;
        }
        return count;
    }
}
