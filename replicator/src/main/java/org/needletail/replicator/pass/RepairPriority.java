package org.needletail.replicator.pass;

import java.util.Comparator;

/**
 * Sorts the partitions nearest to loss first. Among equals a revert leads, since it can make a rebuild needless.
 *
 * @param spare how many more primaries could be lost
 * @param differing how many have something, but not the same
 */
record RepairPriority(int spare, boolean revert, int differing) implements Comparable<RepairPriority> {
    private static final Comparator<RepairPriority> ORDER = Comparator.comparingInt(RepairPriority::spare)
            .thenComparing(urgency -> !urgency.revert)
            .thenComparingInt(urgency -> -urgency.differing);

    @Override
    public int compareTo(RepairPriority other) {
        return ORDER.compare(this, other);
    }
}
