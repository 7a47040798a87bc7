package org.needletail.object.repair;

import java.util.BitSet;
import org.needletail.cluster.reclaim.PassTally;
import org.needletail.object.ssync.Parcel;

/** What a pass has not achieved for one partition. One thread uses it. */
final class Outcome {
    private final Holding holding;
    private final BitSet behind = new BitSet();
    private boolean unsettled;
    private boolean guestsLeft;

    /** A primary that does not answer, or whose drive has failed, may lack anything. */
    Outcome(Holding holding) {
        this.holding = holding;
        holding.standings().forEach((position, standing) -> {
            if (!standing.isReachable() && !holding.isHandoff()) {
                lacksAnything(position);
            }
        });
    }

    /** Data that cannot be sent, or rebuilt, keeps no tombstone from being reclaimed. */
    void lacks(int position, Parcel parcel) {
        behind.set(position);
        unsettled |= parcel.isTombstone();
    }

    void lacksAnything(int position) {
        behind.set(position);
        unsettled = true;
    }

    /** Something that belongs elsewhere is still here. Only what is committed could bring an object back. */
    void guestLeft(boolean committed) {
        guestsLeft = true;
        unsettled |= committed;
    }

    /** For work that failed, or was not reached. */
    static Outcome unfinished(Holding holding) {
        var outcome = new Outcome(holding);
        holding.standings().forEach((position, standing) -> {
            if (standing != Standing.SAME && !holding.isHandoff()) {
                outcome.lacksAnything(position);
            }
        });
        if (holding.hasGuests()) {
            outcome.guestLeft(true);
        }
        return outcome;
    }

    void tell(PassTally tally) {
        int partition = holding.partition().number();
        if (behind.isEmpty()) {
            tally.inSync();
        } else {
            tally.outOfSync(Integer.toString(partition), holding.primaries().size() - behind.cardinality());
        }
        if (guestsLeft) {
            tally.handoffLeft();
        }
        if (unsettled) {
            tally.holdBack(partition);
        }
    }
}
