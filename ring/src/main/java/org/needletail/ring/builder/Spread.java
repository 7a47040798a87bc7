package org.needletail.ring.builder;

import java.util.List;
import java.util.random.RandomGenerator;

/**
 * Counts one partition's replicas in each tier, and finds where one more may go. A tier whose quota comes to 1.4
 * replicas of the average partition should hold 1 or 2 of every partition: fewer or more is a fault.
 */
final class Spread extends WeightedDevicePicker {
    private final int[] count;
    private final int[] least;
    private final int[] most;
    /** The tiers that every partition should reach, each after those within it. There are few. */
    private final List<Tier> required;

    private int faults;

    Spread(TierTree tree, int[] quota, int partitions, RandomGenerator random) {
        super(random);
        count = new int[tree.size()];
        least = new int[tree.size()];
        most = new int[tree.size()];
        for (int i = 0; i < count.length; i++) {
            least[i] = quota[i] / partitions;
            most[i] = Math.ceilDiv(quota[i], partitions);
            faults += least[i];
        }
        required = tree.all.reversed().stream()
                .filter(tier -> least[tier.index] > 0)
                .toList();
    }

    void add(Tier leaf) {
        for (Tier tier : leaf.path) {
            int before = count[tier.index]++;
            faults += before < least[tier.index] ? -1 : before >= most[tier.index] ? 1 : 0;
        }
    }

    void remove(Tier leaf) {
        for (Tier tier : leaf.path) {
            int after = --count[tier.index];
            faults += after < least[tier.index] ? 1 : after >= most[tier.index] ? -1 : 0;
        }
    }

    /** The replicas too few or too many, summed over the tiers. */
    int faults() {
        return faults;
    }

    /** The tier within which a replica just removed from this device must stay, so as to leave none short. */
    Tier confines(Tier leaf) {
        int depth = leaf.depth();
        while (depth > 0 && !isShort(leaf.path[depth])) {
            depth--;
        }
        return leaf.path[depth];
    }

    /** The narrowest tier within the scope that is short of replicas and can take one, or else the scope. */
    Tier neediest(Tier scope) {
        for (Tier tier : required) {
            if (isShort(tier) && admits(scope, tier)) {
                return tier;
            }
        }
        return scope;
    }

    @Override
    boolean hasRoom(Tier tier) {
        return count[tier.index] < most[tier.index];
    }

    private boolean isShort(Tier tier) {
        return count[tier.index] < least[tier.index];
    }
}
