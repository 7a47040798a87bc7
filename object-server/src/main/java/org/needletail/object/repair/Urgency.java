package org.needletail.object.repair;

import java.util.Comparator;

/**
 * Sorts the partitions nearest to loss first. Among equals a handover leads, since it can make a rebuild needless.
 *
 * @param spare how many more primaries could be lost
 * @param differing how many have something, but not the same
 */
record Urgency(int spare, boolean handover, int differing) implements Comparable<Urgency> {
    private static final Comparator<Urgency> ORDER = Comparator.comparingInt(Urgency::spare)
            .thenComparing(urgency -> !urgency.handover)
            .thenComparingInt(urgency -> -urgency.differing);

    @Override
    public int compareTo(Urgency other) {
        return ORDER.compare(this, other);
    }
}
