package org.needletail.ring.builder;

import static java.util.Objects.requireNonNull;

import java.util.function.IntPredicate;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** The table of a ring of layouts during a rebalance, opened at one partition at a time, and the moves it permits. */
final class PrefixWorkingTable {
    final TierTree tree;
    final int width;
    final Assignment table;
    final PrefixLoad load;
    /** Of the open partition. */
    final PrefixSpread spread;

    private final Assignment old;
    private final IntPredicate settled;
    private final @Nullable Tier[] devices;
    private int partition = -1;

    PrefixWorkingTable(TierTree tree, double overload, Assignment old, IntPredicate settled, RandomGenerator random) {
        this.tree = tree;
        this.old = old;
        this.settled = settled;
        width = old.rows().size();
        table = old.copy();
        devices = new Tier[width];
        double[][] shares = new double[width][];
        for (int place = 0; place < width; place++) {
            shares[place] = new Shares(tree, place + 1).at(overload);
        }
        load = new PrefixLoad(tree, shares, table);
        spread = new PrefixSpread(tree, shares, random);
    }

    boolean mayMove(int anyPartition) {
        return settled.test(anyPartition);
    }

    void open(int next) {
        partition = next;
        for (int place = 0; place < width; place++) {
            int id = table.get(partition, place);
            assign(place, id == Assignment.NONE ? null : tree.leaf(id));
        }
    }

    Tier device(int place) {
        return requireNonNull(devices[place]);
    }

    /** Gives a vacant place a device that crowds no prefix, or failing that as few of the narrow ones as it can. */
    void fill(int place) {
        Tier home = spread.draw(tree.root, place, width, load.hunger[place]);
        for (int horizon = width; home == null && horizon > place; horizon--) {
            home = spread.draw(tree.root, place, horizon, load.quota[place]);
        }
        if (home == null) {
            home = requireNonNull(spread.draw(tree.root, place, 0, load.quota[width - 1]));
        }
        assign(place, home);
        table.set(partition, place, home.device().id());
        load.change(home, place, width, 1);
    }

    Move swap(int place, int later) {
        return new Move(place, later, device(place), device(later));
    }

    /** Draws a successor that makes no prefix more crowded or short. */
    @Nullable
    Move harmlessReplacement(int place, int[] odds) {
        Tier from = device(place);
        assign(place, null);
        return replacement(place, from, spread.draw(spread.confines(from, place), place, width, odds));
    }

    /** Draws a successor that crowds no prefix of up to so many devices. */
    @Nullable
    Move replacement(int place, int horizon, int[] odds) {
        Tier from = device(place);
        assign(place, null);
        return replacement(place, from, spread.draw(tree.root, place, horizon, odds));
    }

    private @Nullable Move replacement(int place, Tier from, @Nullable Tier to) {
        assign(place, from);
        return to == null || to.index == from.index ? null : new Move(place, width, from, to);
    }

    void apply(Move move) {
        assign(move, move.to(), move.from());
        table.set(partition, move.place(), move.to().device().id());
        if (move.until() < width) {
            table.set(partition, move.until(), move.from().device().id());
        }
        load.change(move.from(), move.place(), move.until(), -1);
        load.change(move.to(), move.place(), move.until(), 1);
    }

    /** The last place of the narrowest crowded prefix, or else the width. */
    int firstCrowded() {
        int first = width;
        for (int place = 0; place < width; place++) {
            first = Math.min(first, spread.firstCrowded(device(place)));
        }
        return first;
    }

    int firstCrowdedAfter(Move move) {
        assign(move, move.to(), move.from());
        int first = firstCrowded();
        assign(move, move.from(), move.to());
        return first;
    }

    /** Whether no data has gone to the place's device yet. */
    boolean isFresh(int anyPartition, int place) {
        return table.get(anyPartition, place) != old.get(anyPartition, place);
    }

    /** Whether nothing of the partition is moving yet. */
    boolean isUntouched() {
        for (int place = 0; place < width; place++) {
            if (isFresh(partition, place)) {
                return false;
            }
        }
        return true;
    }

    /** Whether the move makes the spread no worse, and the data can bear it. */
    boolean isSafe(Move move) {
        return spread.faultsAddedBy(move) <= 0 && permits(move) && firstCrowdedAfter(move) >= firstCrowded();
    }

    /** Whether the move only redirects what is moving anyway. */
    boolean isFree(Move move) {
        return isFresh(partition, move.place()) && (move.until() == width || isFresh(partition, move.until()));
    }

    /**
     * Whether the data can bear the move. A partition at rest keeps every stored replica in its place. In another, each
     * prefix may lose one device, unless it has lost a removed one.
     */
    boolean permits(Move move) {
        if (!settled.test(partition)) {
            return isFree(move);
        }
        assign(move, move.to(), move.from());
        boolean bearable = losesOneAtMost();
        assign(move, move.from(), move.to());
        return bearable;
    }

    private boolean losesOneAtMost() {
        int stored = 0;
        long kept = 0;
        for (int place = 0; place < width; place++) {
            int id = old.get(partition, place);
            if (id != Assignment.NONE) {
                stored++;
                kept |= spread.placesOf(tree.leaf(id));
            }
            int keptInPrefix = Long.bitCount(kept << (Long.SIZE - 1 - place));
            if (keptInPrefix < Math.min(stored, place)) {
                return false;
            }
        }
        return true;
    }

    private void assign(Move move, Tier first, Tier second) {
        assign(move.place(), first);
        if (move.until() < width) {
            assign(move.until(), second);
        }
    }

    private void assign(int place, @Nullable Tier leaf) {
        Tier leaving = devices[place];
        if (leaving != null) {
            spread.toggle(leaving, place);
        }
        if (leaf != null) {
            spread.toggle(leaf, place);
        }
        devices[place] = leaf;
    }
}
