package org.needletail.replicator.pass;

import java.util.BitSet;
import org.needletail.node.reclaim.PassTally;
import org.needletail.object.replication.SyncStatus;
import org.needletail.replicator.ssync.SyncItem;

/** What a pass has not achieved for one partition. One thread uses it. */
final class RepairOutcome {
    private final LocalPartition held;
    private final BitSet behind = new BitSet();
    private boolean unsettled;
    private boolean misplacedLeft;

    /** A primary that does not answer, or whose drive has failed, may lack anything. */
    RepairOutcome(LocalPartition held) {
        this.held = held;
        held.statuses().forEach((position, status) -> {
            if (!status.isReachable() && !held.isHandoff()) {
                lacksAnything(position);
            }
        });
    }

    /** Data that cannot be sent, or rebuilt, keeps no tombstone from being reclaimed. */
    void lacks(int position, SyncItem item) {
        behind.set(position);
        unsettled |= item.isTombstone();
    }

    void lacksAnything(int position) {
        behind.set(position);
        unsettled = true;
    }

    /** Something that belongs elsewhere is still here. Only what is committed could bring an object back. */
    void misplacedLeft(boolean committed) {
        misplacedLeft = true;
        unsettled |= committed;
    }

    /** For work that failed, or was not reached. */
    static RepairOutcome unfinished(LocalPartition held) {
        var outcome = new RepairOutcome(held);
        held.statuses().forEach((position, status) -> {
            if (status != SyncStatus.SAME && !held.isHandoff()) {
                outcome.lacksAnything(position);
            }
        });
        if (held.hasMisplaced()) {
            outcome.misplacedLeft(true);
        }
        return outcome;
    }

    void tell(PassTally tally) {
        int partition = held.partition().number();
        if (behind.isEmpty()) {
            tally.inSync();
        } else {
            tally.outOfSync(Integer.toString(partition), held.primaries().size() - behind.cardinality());
        }
        if (misplacedLeft) {
            tally.handoffLeft();
        }
        if (unsettled) {
            tally.holdBack(partition);
        }
    }
}
