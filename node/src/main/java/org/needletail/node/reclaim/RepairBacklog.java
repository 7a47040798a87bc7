package org.needletail.node.reclaim;

/**
 * The work of the latest repair passes, in partitions on a device.
 *
 * @param found what the passes found to do
 * @param waiting the part of that which they have not yet tried
 * @param handovers the part of {@code found} that holds what belongs elsewhere
 */
public record RepairBacklog(long found, long waiting, long handovers) {
    public RepairBacklog plus(RepairBacklog other) {
        return new RepairBacklog(found + other.found, waiting + other.waiting, handovers + other.handovers);
    }
}
