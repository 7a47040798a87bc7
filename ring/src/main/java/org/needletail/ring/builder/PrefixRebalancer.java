package org.needletail.ring.builder;

import java.util.function.IntPredicate;
import java.util.random.RandomGenerator;

/** Rebalances a ring of layouts. The steps run from the moves that must be made to those that only improve balance. */
final class PrefixRebalancer {
    private final PrefixWorkingTable draft;
    private final PrefixLoad load;
    private final int[] order;

    private PrefixRebalancer(PrefixWorkingTable draft, int[] order) {
        this.draft = draft;
        this.order = order;
        load = draft.load;
    }

    /** A new table, in which every entry that is vacant in the old one has a device. */
    static Assignment rebalance(
            TierTree tree, double overload, Assignment old, IntPredicate settled, RandomGenerator random) {
        var draft = new PrefixWorkingTable(tree, overload, old, settled, random);
        new PrefixRebalancer(draft, old.shuffledPartitions(random)).run(random);
        return draft.table;
    }

    /** Narrow prefixes come first in each step, since what changes one changes the wider ones too. */
    private void run(RandomGenerator random) {
        for (int place = 0; place < draft.width; place++) {
            fillVacancies(place);
        }
        var mender = new PrefixSpreadRepair(draft);
        for (int partition : order) {
            draft.open(partition);
            mender.mend();
        }
        for (int place = 0; place < draft.width; place++) {
            shedExcess(place, true);
            shedExcess(place, false);
        }
        new PrefixLeveller(draft, random).level(order);
    }

    private void fillVacancies(int place) {
        for (int partition : order) {
            if (draft.table.get(partition, place) == Assignment.NONE) {
                draft.open(partition);
                draft.fill(place);
            }
        }
    }

    /** Passes one place straight from devices over their share of the prefix that ends there to devices under it. */
    private void shedExcess(int place, boolean fresh) {
        for (int partition : order) {
            if (load.isOver(draft.tree.leaf(draft.table.get(partition, place)), place)
                    && draft.isFresh(partition, place) == fresh
                    && (fresh || draft.mayMove(partition))) {
                draft.open(partition);
                Move move = draft.harmlessReplacement(place, load.hunger[place]);
                if (move != null && load.gain(move) > 0 && (fresh || load.matters(move)) && draft.isSafe(move)) {
                    draft.apply(move);
                }
            }
        }
    }
}
