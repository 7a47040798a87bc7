package org.needletail.ring.builder;

import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Brings each device towards its share of every prefix, by moves that cost no partition any spread. */
final class PrefixLeveller {
    /** Bounds the partitions that polishing looks at, so a small ring gets many passes and a large one few. */
    private static final int VISITS = 1 << 20;

    private static final int MIN_PASSES = 6;
    private static final int MAX_IDLE_PASSES = 30;

    private final PrefixDraft draft;
    private final PrefixLoad load;
    private final int[] order;

    PrefixLeveller(PrefixDraft draft, int[] order) {
        this.draft = draft;
        this.order = order;
        load = draft.load;
    }

    void level() {
        // Narrow prefixes come first, since what changes one changes the wider ones too. Cheap moves come first.
        for (int place = 0; place < draft.width; place++) {
            shed(place, true, true);
            shed(place, false, false);
            shed(place, false, true);
        }
        int idle = 0;
        int passes = Math.max(MIN_PASSES, VISITS / order.length);
        for (int pass = 0; pass < passes && idle < MAX_IDLE_PASSES && isAnyAstray(); pass++) {
            idle = polish() ? 0 : idle + 1;
        }
    }

    /** Gives one place to devices under their share of the prefix that ends there, from devices over theirs. */
    private void shed(int place, boolean freeOnly, boolean maySwap) {
        Predicate<Move> helps = move -> load.isUnder(move.to(), place)
                && (draft.isFree(move) || (!freeOnly && (load.isAstray(move.from()) || load.isAstray(move.to()))))
                && load.gain(move) > 0;
        for (int partition : order) {
            if (load.isOver(draft.tree.leaf(draft.table.get(partition, place)), place)
                    && (!freeOnly || draft.isFresh(partition, place))) {
                draft.open(partition);
                boolean moved = attempt(draft.harmlessReplacement(place, load.hunger[place]), helps);
                for (int later = place + 1; maySwap && !moved && later < draft.width; later++) {
                    moved = attempt(draft.swap(place, later), helps);
                }
            }
        }
    }

    /**
     * Passes load on through other devices and prefixes, where it cannot go straight to its place. A free move that
     * gains nothing is made too, and opens the way to others. Returns whether anything was gained.
     */
    private boolean polish() {
        boolean gained = false;
        for (int partition : order) {
            draft.open(partition);
            boolean untouched = true;
            long astray = 0;
            for (int place = 0; place < draft.width; place++) {
                untouched &= !draft.isFresh(partition, place);
                astray |= load.isAstray(draft.device(place)) ? 1L << place : 0;
            }
            Move best = null;
            for (int place = 0; place < draft.width; place++) {
                boolean isAstray = (astray & (1L << place)) != 0;
                if (untouched || draft.isFresh(partition, place)) {
                    best = better(best, draft.harmlessReplacement(place, load.hunger[place]), untouched);
                    if (isAstray) {
                        best = better(best, draft.harmlessReplacement(place, load.quota[place]), untouched);
                    }
                    for (int later = place + 1; later < draft.width; later++) {
                        if (isAstray || (astray & (1L << later)) != 0) {
                            best = better(best, draft.swap(place, later), untouched);
                        }
                    }
                }
            }
            if (best != null) {
                gained |= load.gain(best) > 0;
                draft.apply(best);
            }
        }
        return gained;
    }

    private @Nullable Move better(@Nullable Move best, @Nullable Move move, boolean untouched) {
        if (move == null) {
            return best;
        }
        double gain = load.gain(move);
        boolean worthwhile = untouched ? gain > 1 : gain >= 0 && draft.isFree(move);
        return worthwhile
                        && (best == null || gain > load.gain(best))
                        && (load.isAstray(move.from()) || load.isAstray(move.to()))
                        && isSafe(move)
                ? move
                : best;
    }

    private boolean attempt(@Nullable Move move, Predicate<Move> helps) {
        if (move == null || !helps.test(move) || !isSafe(move)) {
            return false;
        }
        draft.apply(move);
        return true;
    }

    private boolean isSafe(Move move) {
        return draft.spread.faultsAddedBy(move) <= 0
                && draft.permits(move)
                && draft.firstCrowdedAfter(move) >= draft.firstCrowded();
    }

    private boolean isAnyAstray() {
        return draft.tree.leaves.stream().anyMatch(load::isAstray);
    }
}
