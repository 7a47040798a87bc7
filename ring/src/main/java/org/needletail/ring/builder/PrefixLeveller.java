package org.needletail.ring.builder;

import java.util.ArrayList;
import java.util.List;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Passes load on through other devices and prefixes, where spread keeps it from going straight to its place. It goes
 * round the partitions in batches, and moves stored replicas only for about as much gain as the last batch offered.
 */
final class PrefixLeveller {
    private static final int BATCH = 512;

    /** Bounds on the partitions looked at, in all and since the last gain. A large ring gets a few passes. */
    private static final int VISITS = 1 << 17;

    private static final int IDLE_VISITS = 1 << 13;
    private static final int PASSES = 3;

    private static final double OF_BEST_OFFER = 0.6;
    /** A pair of moves changes up to four places. */
    private static final double PAIR_PRICE = 4;

    private final PrefixWorkingTable draft;
    private final PrefixLoad load;
    private final PrefixSpreadRepair mender;
    private final RandomGenerator random;

    /** What a move of stored replicas must gain for each, and the most that one in this batch could have. */
    private double price = Double.MAX_VALUE;

    private double bestOffer;

    PrefixLeveller(PrefixWorkingTable draft, RandomGenerator random) {
        this.draft = draft;
        this.random = random;
        load = draft.load;
        mender = new PrefixSpreadRepair(draft);
    }

    void level(int[] order) {
        int end = Math.max(VISITS, PASSES * order.length);
        int idle = 0;
        for (int visit = 0; visit < end && idle < IDLE_VISITS; visit++) {
            if (visit % BATCH == 0) {
                if (draft.tree.leaves.stream().noneMatch(load::isAstray)) {
                    return;
                }
                price = visit == 0 ? price : Math.max(1, OF_BEST_OFFER * bestOffer);
                bestOffer = 0;
            }
            int partition = order[visit % order.length];
            draft.open(partition);
            boolean mayDisturb = draft.mayMove(partition) && draft.isUntouched();
            List<Move> moves = candidates(partition, mayDisturb);
            idle = (idle >= BATCH && makePair(moves)) || makeBest(moves, mayDisturb) ? 0 : idle + 1;
        }
    }

    /** The moves that help a device that is astray, or at least do no harm to balance. */
    private List<Move> candidates(int partition, boolean mayDisturb) {
        List<Move> moves = new ArrayList<>();
        for (int place = 0; place < draft.width; place++) {
            if (mayDisturb || draft.isFresh(partition, place)) {
                offer(moves, draft.harmlessReplacement(place, load.hunger[place]));
                if (load.isAstray(draft.device(place))) {
                    offer(moves, draft.harmlessReplacement(place, load.quota[place]));
                }
                for (int later = place + 1; later < draft.width; later++) {
                    if (mayDisturb || draft.isFresh(partition, later)) {
                        offer(moves, draft.swap(place, later));
                    }
                }
            }
        }
        return moves;
    }

    private void offer(List<Move> moves, @Nullable Move move) {
        if (move != null && load.matters(move) && load.gain(move) >= 0) {
            moves.add(move);
        }
    }

    /** Returns whether anything was gained. A free move that gains nothing is made too, and opens the way to others. */
    private boolean makeBest(List<Move> moves, boolean stored) {
        Move best = null;
        double bestGain = -1;
        for (Move move : moves) {
            double gain = load.gain(move) / (stored && move.until() < draft.width ? 2 : 1);
            if (gain > bestGain && draft.isSafe(move)) {
                best = move;
                bestGain = gain;
            }
        }
        if (stored) {
            bestOffer = Math.max(bestOffer, bestGain);
        }
        if (best == null || (stored && bestGain <= price)) {
            return false;
        }
        draft.apply(best);
        return bestGain > 0;
    }

    /** Where single moves are stuck, tries one that spoils the spread with a second that mends it: both or none. */
    private boolean makePair(List<Move> moves) {
        if (moves.isEmpty()) {
            return false;
        }
        Move first = moves.get(random.nextInt(moves.size()));
        double gain = load.gain(first);
        long faults = draft.spread.faultsAddedBy(first);
        if (gain <= PAIR_PRICE || faults <= 0 || !draft.permits(first)) {
            return false;
        }
        int crowded = draft.firstCrowded();
        draft.apply(first);
        Move second = mender.bestMove();
        if (second != null
                && gain + load.gain(second) > PAIR_PRICE
                && faults + draft.spread.faultsAddedBy(second) <= 0
                && draft.firstCrowdedAfter(second) >= crowded) {
            draft.apply(second);
            return true;
        }
        draft.apply(first.reversed());
        return false;
    }
}
