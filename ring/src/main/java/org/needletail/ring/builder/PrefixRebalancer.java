package org.needletail.ring.builder;

import java.util.function.IntPredicate;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Rebalances a ring of layouts: fills the vacant places, mends each partition's spread, then levels the load. */
final class PrefixRebalancer {
    private final PrefixDraft draft;

    /** The best move yet for the open partition, and the faults that it adds. */
    private @Nullable Move best;

    private long bestFaults;

    private PrefixRebalancer(PrefixDraft draft) {
        this.draft = draft;
    }

    /** A new table, in which every entry that is vacant in the old one has a device. */
    static Assignment rebalance(
            TierTree tree, double overload, Assignment old, IntPredicate settled, RandomGenerator random) {
        var draft = new PrefixDraft(tree, overload, old, settled, random);
        int[] order = old.shuffledPartitions(random);
        for (int place = 0; place < draft.width; place++) {
            for (int partition : order) {
                if (old.get(partition, place) == Assignment.NONE) {
                    draft.open(partition);
                    draft.fill(place);
                }
            }
        }
        var rebalancer = new PrefixRebalancer(draft);
        for (int partition : order) {
            draft.open(partition);
            rebalancer.mend();
        }
        new PrefixLeveller(draft, order).level();
        return draft.table;
    }

    private void mend() {
        for (int step = 0; step < draft.width * draft.width; step++) {
            int crowded = draft.firstCrowded();
            Move move = crowded < draft.width || draft.spread.leavesSomeTierShort() ? bestMove(crowded) : null;
            if (move == null) {
                return;
            }
            draft.apply(move);
        }
    }

    private @Nullable Move bestMove(int crowded) {
        best = null;
        for (int place = 0; place < draft.width; place++) {
            consider(draft.replacement(place, draft.width, draft.load.hunger[place]), crowded);
            consider(draft.replacement(place, draft.width, draft.load.quota[place]), crowded);
            if (place == crowded) {
                consider(draft.replacement(place, place + 1, draft.load.quota[place]), crowded);
            }
            for (int later = place + 1; later < draft.width; later++) {
                consider(draft.swap(place, later), crowded);
            }
        }
        return best;
    }

    /**
     * A move must lessen the faults, or at least clear the narrowest crowded prefix. Some move always does the latter,
     * and none may undo it, so rebalances end with no prefix crowded.
     */
    private void consider(@Nullable Move move, int crowded) {
        if (move == null) {
            return;
        }
        long faults = draft.spread.faultsAddedBy(move);
        if ((faults < 0 || move.place() == crowded)
                && beatsBest(move, faults)
                && draft.permits(move)
                && draft.firstCrowdedAfter(move) >= (faults < 0 ? crowded : crowded + 1)) {
            best = move;
            bestFaults = faults;
        }
    }

    private boolean beatsBest(Move move, long faults) {
        return best == null
                || faults < bestFaults
                || (faults == bestFaults && draft.load.gain(move) > draft.load.gain(best));
    }
}
