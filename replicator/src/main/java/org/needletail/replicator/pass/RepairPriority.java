package org.needletail.replicator.pass;

import java.util.Comparator;

/**
 * Sorts the partitions nearest to loss first. Among equals a revert leads, since it can make a rebuild needless.
 *
 * @param spare how many more primaries could be lost
 * @param differing how many have something, but not the same
 * @param position this device's among the primaries. The holders of a partition thus come to it one after another, and the
 *     later ones find the work done, where they would otherwise queue for its lock and offer every object again.
 */
record RepairPriority(int spare, boolean revert, int differing, int position) implements Comparable<RepairPriority> {
    private static final Comparator<RepairPriority> ORDER = Comparator.comparingInt(RepairPriority::spare)
            .thenComparing(urgency -> !urgency.revert)
            .thenComparingInt(urgency -> -urgency.differing)
            .thenComparingInt(RepairPriority::position);

    @Override
    public int compareTo(RepairPriority other) {
        return ORDER.compare(this, other);
    }
}
