package org.needletail.ring.builder;

/**
 * How far each device is from its share of each prefix, which is named by its last place. A move is judged by the sum
 * of the squares of these distances, so a prefix that is far out may be helped at a small cost to another.
 */
final class PrefixLoad {
    /** A device this near to its share, as a fraction of it, is not worth a move. */
    private static final double NEAR = 0.001;

    private static final double TOLERANCE = 1e-6;

    /** By prefix, then by tier: the replicas that its devices still lack, each rounded up. */
    final int[][] hunger;
    /** By prefix, then by tier: the replicas that its devices should hold, each rounded up. */
    final int[][] quota;

    /** By tier, then by prefix. */
    private final double[][] excess;

    private final double[][] slack;
    /** By tier: a bit for each prefix whose excess or lack is beyond the slack. */
    private final long[] astray;

    PrefixLoad(TierTree tree, double[][] shares, Assignment table) {
        int width = shares.length;
        hunger = new int[width][tree.size()];
        quota = new int[width][];
        excess = new double[tree.size()][width];
        astray = new long[tree.size()];
        slack = new double[tree.size()][width];
        for (int prefix = 0; prefix < width; prefix++) {
            for (Tier leaf : tree.leaves) {
                double due = shares[prefix][leaf.index] * table.partitions();
                slack[leaf.index][prefix] = Math.max(1 - TOLERANCE, NEAR * due);
                change(leaf, prefix, due > 0 ? -Math.max(due, 2 * TOLERANCE) : 0);
            }
            quota[prefix] = hunger[prefix].clone();
            int[] held = table.prefix(prefix + 1).countByDevice();
            for (Tier leaf : tree.leaves) {
                change(leaf, prefix, held[leaf.device().id()]);
            }
        }
    }

    /** Counts a device in or out of the prefixes from one up to another. */
    void change(Tier leaf, int first, int until, int replicas) {
        for (int prefix = first; prefix < until; prefix++) {
            change(leaf, prefix, replicas);
        }
    }

    boolean isOver(Tier leaf, int prefix) {
        return excess[leaf.index][prefix] > TOLERANCE;
    }

    /** Whether rounding cannot explain how far the device is from its share of some prefix. */
    boolean isAstray(Tier leaf) {
        return astray[leaf.index] != 0;
    }

    boolean matters(Move move) {
        return isAstray(move.from()) || isAstray(move.to());
    }

    /** Half of what the move takes off the sum of squares. */
    double gain(Move move) {
        double[] from = excess[move.from().index];
        double[] to = excess[move.to().index];
        double gain = 0;
        for (int prefix = move.place(); prefix < move.until(); prefix++) {
            gain += from[prefix] - to[prefix] - 1;
        }
        return Math.abs(gain) < TOLERANCE ? 0 : gain;
    }

    private void change(Tier leaf, int prefix, double replicas) {
        excess[leaf.index][prefix] += replicas;
        boolean far = Math.abs(excess[leaf.index][prefix]) > slack[leaf.index][prefix];
        astray[leaf.index] = far ? astray[leaf.index] | (1L << prefix) : astray[leaf.index] & ~(1L << prefix);
        int lack = (int) Math.ceil(Math.max(0, -excess[leaf.index][prefix] - TOLERANCE));
        int hungrier = lack - hunger[prefix][leaf.index];
        if (hungrier != 0) {
            for (Tier tier : leaf.path) {
                hunger[prefix][tier.index] += hungrier;
            }
        }
    }
}
