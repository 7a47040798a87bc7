package org.needletail.ring.builder;

import java.util.List;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Counts one partition's replicas in each tier, and finds where one more may go. A tier whose quota comes to 1.4
 * replicas of the average partition should hold 1 or 2 of every partition: fewer or more is a fault.
 */
final class Spread {
    private final int[] count;
    private final int[] least;
    private final int[] most;
    /** The tiers that every partition should reach, each after those within it. There are few. */
    private final List<Tier> required;

    private final RandomGenerator random;
    private int faults;

    Spread(TierTree tree, int[] quota, int partitions, RandomGenerator random) {
        this.random = random;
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

    /** Whether the tier lies in the scope, with room for a replica all the way down to it. */
    boolean admits(Tier scope, Tier tier) {
        if (!scope.contains(tier)) {
            return false;
        }
        for (int depth = scope.depth(); depth <= tier.depth(); depth++) {
            if (!hasRoom(tier.path[depth])) {
                return false;
            }
        }
        return true;
    }

    /**
     * Draws a device that the scope admits, or null if none has odds.
     *
     * @param odds by tier, where each tier's are the sum of its children's
     */
    @Nullable
    Tier draw(Tier scope, int[] odds) {
        if (oddsOf(scope, odds) == 0) {
            return null;
        }
        if (scope.isDevice()) {
            return scope;
        }
        List<Tier> children = scope.children;
        int first = drawChild(children, odds[scope.index], odds);
        if (first < 0) {
            return null;
        }
        // The winner's odds may all lie in tiers that are full. Then its siblings get their turns.
        Tier drawn = null;
        for (int i = 0; i < children.size() && drawn == null; i++) {
            drawn = draw(children.get((first + i) % children.size()), odds);
        }
        return drawn;
    }

    /** The place of a child with room, drawn by its odds, or -1. */
    private int drawChild(List<Tier> children, int total, int[] odds) {
        // Most children have room, so a draw among them all seldom has to be repeated among those that do.
        int drawn = -1;
        for (int ticket = random.nextInt(total); ticket >= 0; ticket -= odds[children.get(drawn).index]) {
            drawn++;
        }
        if (hasRoom(children.get(drawn))) {
            return drawn;
        }
        int totalWithRoom = 0;
        for (int i = 0; i < children.size(); i++) {
            totalWithRoom += oddsOf(children.get(i), odds);
        }
        drawn = -1;
        int ticket = totalWithRoom == 0 ? -1 : random.nextInt(totalWithRoom);
        while (ticket >= 0) {
            ticket -= oddsOf(children.get(++drawn), odds);
        }
        return drawn;
    }

    private int oddsOf(Tier tier, int[] odds) {
        return hasRoom(tier) ? odds[tier.index] : 0;
    }

    private boolean hasRoom(Tier tier) {
        return count[tier.index] < most[tier.index];
    }

    private boolean isShort(Tier tier) {
        return count[tier.index] < least[tier.index];
    }
}
