package org.needletail.ring.builder;

import java.util.List;
import java.util.function.ToDoubleFunction;

/**
 * How many replicas of an average partition each tier should hold. Weights give one answer and the widest spread
 * another. Overload says how far to go from the first to the second.
 */
final class Shares {
    private static final double TOLERANCE = 1e-9;

    private final TierTree tree;
    private final double[] even;
    private final double[] byWeight;
    private final double[] bySpread;

    /** There must be at least as many devices with weight as replicas. */
    Shares(TierTree tree, double replicas) {
        this.tree = tree;
        even = tree.evenSplit(replicas);
        byWeight = new double[tree.size()];
        bySpread = new double[tree.size()];

        List<Tier> weighted =
                tree.leaves.stream().filter(leaf -> leaf.device().weight() > 0).toList();
        double[] shares = divide(replicas, weighted, leaf -> leaf.device().weight(), _ -> 0, _ -> 1);
        for (int i = 0; i < shares.length; i++) {
            for (Tier tier : weighted.get(i).path) {
                byWeight[tier.index] += shares[i];
            }
        }
        bySpread[tree.root.index] = replicas;
        tree.all.forEach(this::spreadOverChildren);
    }

    /** The overload at which spread wins wholly: the most that any device then holds beyond its weight. */
    double requiredOverload() {
        double required = 0;
        for (Tier leaf : tree.leaves) {
            if (byWeight[leaf.index] > 0) {
                required = Math.max(required, bySpread[leaf.index] / byWeight[leaf.index] - 1);
            }
        }
        return required;
    }

    double[] at(double overload) {
        double required = requiredOverload();
        double towardsSpread = overload + TOLERANCE >= required ? 1 : overload / required;
        double[] shares = new double[tree.size()];
        for (int i = 0; i < shares.length; i++) {
            shares[i] = byWeight[i] + towardsSpread * (bySpread[i] - byWeight[i]);
        }
        return shares;
    }

    /** Whether a tier with this share holds more of some partition than an even split allows. */
    boolean isCrowded(Tier tier, double share) {
        return share > Math.ceil(even[tier.index]) + TOLERANCE;
    }

    /** Keeps each child within a whole replica of an even split, unless its siblings lack the devices for the rest. */
    private void spreadOverChildren(Tier tier) {
        List<Tier> children = tier.weightedChildren();
        if (children.isEmpty()) {
            return;
        }
        double total = bySpread[tier.index];
        ToDoubleFunction<Tier> weight = child -> byWeight[child.index];
        ToDoubleFunction<Tier> least = child -> Math.min(Math.floor(even[child.index]), child.weightedDevices());
        ToDoubleFunction<Tier> most = child -> Math.min(Math.ceil(even[child.index]), child.weightedDevices());
        double[] shares = children.stream().mapToDouble(most).sum() + TOLERANCE < total
                ? divide(total, children, weight, most, Tier::weightedDevices)
                : divide(total, children, weight, least, most);
        for (int i = 0; i < shares.length; i++) {
            bySpread[children.get(i).index] = shares[i];
        }
    }

    /** Divides a total in proportion to weight, within bounds, by bisecting for the amount per unit of weight. */
    private static double[] divide(
            double total,
            List<Tier> tiers,
            ToDoubleFunction<Tier> weight,
            ToDoubleFunction<Tier> least,
            ToDoubleFunction<Tier> most) {
        double[] weights = tiers.stream().mapToDouble(weight).toArray();
        double[] lower = tiers.stream().mapToDouble(least).toArray();
        double[] upper = tiers.stream().mapToDouble(most).toArray();
        double[] shares = new double[weights.length];
        // Positive doubles sort as their bits do, so 63 halvings find the rate at any scale of weights.
        long low = 0;
        long high = Double.doubleToLongBits(Double.MAX_VALUE);
        while (low < high) {
            long middle = (low + high) >>> 1;
            if (scale(Double.longBitsToDouble(middle), weights, lower, upper, shares) < total) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        scale(Double.longBitsToDouble(low), weights, lower, upper, shares);
        return shares;
    }

    private static double scale(double rate, double[] weights, double[] lower, double[] upper, double[] shares) {
        double sum = 0;
        for (int i = 0; i < shares.length; i++) {
            shares[i] = Math.clamp(rate * weights[i], lower[i], upper[i]);
            sum += shares[i];
        }
        return sum;
    }
}
