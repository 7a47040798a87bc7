package org.needletail.ring.builder;

import java.util.Arrays;
import java.util.List;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * What {@link Spread} is to a partition, this is to all its prefixes. A tier should hold its share of each, rounded
 * down or up, so its first, second and later replicas each have an earliest and a latest place. A replica that comes
 * too early crowds the prefixes up to its earliest place. One that comes too late leaves some short.
 */
final class PrefixSpread extends WeightedDevicePicker {
    /** A tier's places in the partition are the bits of a long. */
    static final int MAX_WIDTH = Long.SIZE;

    /** The faults that crowding one prefix counts as: more than any number of short ones. */
    private static final long CROWDING = 1 << 20;

    private static final double TOLERANCE = 1e-9;

    private final Tier root;
    private final int width;
    private final long[] places;
    /** By tier, then by how many of its replicas come before. */
    private final int[][] earliest;
    /** Likewise, but only for the replicas that every partition should have. */
    private final int[][] latest;
    /** The tiers that every partition should reach, each after those within it. */
    private final List<Tier> required;

    /** The place that a device is being drawn for, and the places whose replicas it must not crowd. */
    private int vacancy;

    private long considered;

    /** Takes the shares by the last place of a prefix, then by tier. */
    PrefixSpread(TierTree tree, double[][] shares, RandomGenerator random) {
        super(random);
        root = tree.root;
        width = shares.length;
        places = new long[tree.size()];
        earliest = new int[tree.size()][width];
        latest = new int[tree.size()][];
        for (int tier = 0; tier < tree.size(); tier++) {
            Arrays.fill(earliest[tier], width);
            latest[tier] = new int[tier == root.index ? 0 : (int) (shares[width - 1][tier] + TOLERANCE)];
            double leastFromHere = width;
            for (int place = width - 1; place >= 0; place--) {
                double share = shares[place][tier];
                leastFromHere = Math.min(leastFromHere, share);
                Arrays.fill(earliest[tier], 0, (int) Math.ceil(share - Math.min(share / 2, TOLERANCE)), place);
                Arrays.fill(latest[tier], 0, Math.min(latest[tier].length, (int) (leastFromHere + TOLERANCE)), place);
            }
        }
        required = tree.all.reversed().stream()
                .filter(tier -> latest[tier.index].length > 0)
                .toList();
    }

    /** Enters a device at a place, or takes it out if it is there. */
    void toggle(Tier leaf, int place) {
        for (int depth = 1; depth <= Tier.DEVICE_DEPTH; depth++) {
            places[leaf.path[depth].index] ^= 1L << place;
        }
    }

    /** A bit for each place. */
    long placesOf(Tier tier) {
        return places[tier.index];
    }

    /** The first place at which the device or a tier above it is crowded, or else the width. */
    int firstCrowded(Tier leaf) {
        int first = width;
        for (Tier tier : leaf.path) {
            int before = 0;
            for (long rest = places[tier.index]; rest != 0; rest &= rest - 1) {
                int place = Long.numberOfTrailingZeros(rest);
                if (place < earliest[tier.index][before++]) {
                    first = Math.min(first, place);
                }
            }
        }
        return first;
    }

    boolean leavesSomeTierShort() {
        return required.stream().anyMatch(tier -> lateness(tier, places[tier.index]) > 0);
    }

    /** Negative if the move mends more than it spoils. */
    long faultsAddedBy(Move move) {
        long changed = (1L << move.place()) | (move.until() < width ? 1L << move.until() : 0);
        long added = 0;
        for (int depth = Tier.DEVICE_DEPTH; !move.from().path[depth].contains(move.to()); depth--) {
            added += faultsAdded(move.from().path[depth], changed) + faultsAdded(move.to().path[depth], changed);
        }
        return added;
    }

    /** The tier within which a device's successor must lie, so as to leave none short. The place is vacant. */
    Tier confines(Tier leaf, int place) {
        for (int depth = leaf.depth(); depth > 0; depth--) {
            Tier tier = leaf.path[depth];
            if (lateness(tier, places[tier.index] | (1L << place)) < lateness(tier, places[tier.index])) {
                return tier;
            }
        }
        return root;
    }

    /**
     * Draws for a vacant place a device that the partition lacks, from a tier that would else be short if it can.
     *
     * @param horizon the prefixes that it must not crowd are those of up to this many devices
     */
    @Nullable
    Tier draw(Tier scope, int place, int horizon, int[] odds) {
        vacancy = place;
        considered = horizon == MAX_WIDTH ? -1 : (1L << horizon) - 1;
        for (int i = 0; i < required.size(); i++) {
            Tier tier = required.get(i);
            if (isDue(tier, place) && admits(scope, tier)) {
                Tier drawn = draw(tier, odds);
                if (drawn != null) {
                    return drawn;
                }
            }
        }
        return draw(scope, odds);
    }

    @Override
    boolean hasRoom(Tier tier) {
        long held = places[tier.index];
        if (held != 0 && tier.isDevice()) {
            return false;
        }
        return crowding(tier, (held | (1L << vacancy)) & considered) == crowding(tier, held & considered);
    }

    private boolean isDue(Tier tier, int place) {
        int before = Long.bitCount(places[tier.index] & ((1L << place) - 1));
        return before < latest[tier.index].length && latest[tier.index][before] <= place;
    }

    private long faultsAdded(Tier tier, long changed) {
        long now = places[tier.index];
        return CROWDING * (crowding(tier, now ^ changed) - crowding(tier, now))
                + lateness(tier, now ^ changed)
                - lateness(tier, now);
    }

    /** The replicas too many, summed over the prefixes. */
    private int crowding(Tier tier, long held) {
        int[] bounds = earliest[tier.index];
        int sum = 0;
        int before = 0;
        for (long rest = held; rest != 0; rest &= rest - 1) {
            sum += Math.max(0, bounds[before++] - Long.numberOfTrailingZeros(rest));
        }
        return sum;
    }

    /** The replicas too few, summed over the prefixes. */
    private int lateness(Tier tier, long held) {
        int sum = 0;
        long rest = held;
        for (int bound : latest[tier.index]) {
            sum += Math.max(0, Math.min(width, Long.numberOfTrailingZeros(rest)) - bound);
            rest &= rest - 1;
        }
        return sum;
    }
}
