package org.needletail.ring.builder;

import org.jspecify.annotations.Nullable;

/** Finds the moves that mend the spread of the open partition's prefixes. */
final class PrefixSpreadRepair {
    private final PrefixWorkingTable draft;

    /** The best move yet, and the faults that it adds. */
    private @Nullable Move best;

    private long bestFaults;

    PrefixSpreadRepair(PrefixWorkingTable draft) {
        this.draft = draft;
    }

    /** Mends as much as the data can bear in one rebalance. */
    void mend() {
        for (int step = 0; step < draft.width * draft.width; step++) {
            Move move = bestMove();
            if (move == null) {
                return;
            }
            draft.apply(move);
        }
    }

    /** The move that mends most, and of those the best for balance. */
    @Nullable
    Move bestMove() {
        int crowded = draft.firstCrowded();
        if (crowded == draft.width && !draft.spread.leavesSomeTierShort()) {
            return null;
        }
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
