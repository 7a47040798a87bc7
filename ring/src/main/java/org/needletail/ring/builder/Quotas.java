package org.needletail.ring.builder;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.random.RandomGenerator;

/**
 * Rounds shares to whole numbers of partition replicas. Every device is rounded down, and then some are rounded up:
 * first to keep the worst error small, then to leave replicas where they are. Rounding never costs a tier its spread.
 */
final class Quotas {
    private static final double SNAP = 1e-5;

    private final TierTree tree;
    private final int partitions;
    private final double[] exact;
    private final long[] ceiling;
    private final int[] quota;

    private Quotas(TierTree tree, Shares shares, double overload, Assignment table) {
        this.tree = tree;
        partitions = table.partitions();
        exact = new double[tree.size()];
        ceiling = new long[tree.size()];
        quota = new int[tree.size()];
        double[] share = shares.at(overload);
        for (Tier tier : tree.all) {
            double slots = tier.depth() == 0 ? table.size() : share[tier.index] * partitions;
            slots = Math.abs(slots - Math.rint(slots)) < SNAP ? Math.rint(slots) : slots;
            exact[tier.index] = slots;
            ceiling[tier.index] = tier.isDevice() || shares.isCrowded(tier, share[tier.index])
                    ? (long) Math.ceil(slots)
                    : (long) Math.ceil(slots / partitions) * partitions;
        }
    }

    /** For each tier, how many entries of the table it should hold. */
    static int[] plan(TierTree tree, double overload, Assignment table, RandomGenerator random) {
        var shares = new Shares(tree, (double) table.size() / table.partitions());
        return new Quotas(tree, shares, overload, table).round(table.countByDevice(), random);
    }

    private int[] round(int[] held, RandomGenerator random) {
        List<Tier> fractional = new ArrayList<>();
        for (Tier leaf : tree.leaves) {
            grant(leaf, (int) exact[leaf.index]);
            if (quota[leaf.index] < exact[leaf.index]) {
                fractional.add(leaf);
            }
        }
        double tolerated = leastWorstError(fractional, (int) exact[tree.root.index] - quota[tree.root.index]);
        Collections.shuffle(fractional, random);
        fractional.sort(Comparator.comparing((Tier leaf) -> errorDown(leaf) <= tolerated)
                .thenComparing(leaf -> errorUp(leaf) > tolerated)
                .thenComparing(leaf -> held[leaf.device().id()] <= quota[leaf.index])
                .thenComparingDouble(this::errorUp));
        for (Tier tier : tree.all.reversed()) {
            // A tier that is due whole replicas of every partition gets them, and the cluster gets everything.
            int due = (int) exact[tier.index];
            roundUpWithin(tier, tier.depth() == 0 ? due : due - due % partitions, fractional);
        }
        return quota;
    }

    private void roundUpWithin(Tier tier, int due, List<Tier> preferred) {
        for (int i = 0; i < preferred.size() && quota[tier.index] < due; i++) {
            Tier leaf = preferred.get(i);
            if (tier.contains(leaf) && hasRoom(leaf)) {
                grant(leaf, 1);
            }
        }
    }

    /** The relative error that some device must suffer, when just so many are rounded up. */
    private double leastWorstError(List<Tier> fractional, int roundedUp) {
        double[] up = fractional.stream().mapToDouble(this::errorUp).sorted().toArray();
        double[] down =
                fractional.stream().mapToDouble(this::errorDown).sorted().toArray();
        int roundedDown = fractional.size() - roundedUp;
        double error = Math.max(roundedUp > 0 ? up[roundedUp - 1] : 0, roundedDown > 0 ? down[roundedDown - 1] : 0);
        for (Tier leaf : fractional) {
            error = Math.max(error, Math.min(errorUp(leaf), errorDown(leaf)));
        }
        return error;
    }

    private double errorUp(Tier leaf) {
        return coarse(Math.ceil(exact[leaf.index]) / exact[leaf.index] - 1);
    }

    private double errorDown(Tier leaf) {
        return coarse(1 - Math.floor(exact[leaf.index]) / exact[leaf.index]);
    }

    /** Devices of equal weight must tie, whatever noise the arithmetic left in their shares. */
    private static double coarse(double error) {
        return Math.rint(error * 1e10);
    }

    private boolean hasRoom(Tier leaf) {
        for (Tier tier : leaf.path) {
            if (quota[tier.index] >= ceiling[tier.index]) {
                return false;
            }
        }
        return true;
    }

    private void grant(Tier leaf, int slots) {
        for (Tier tier : leaf.path) {
            quota[tier.index] += slots;
        }
    }
}
