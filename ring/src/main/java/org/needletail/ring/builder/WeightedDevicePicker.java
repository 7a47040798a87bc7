package org.needletail.ring.builder;

import java.util.List;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Draws a device for one more replica of a partition, by way of tiers that have room for it. */
abstract class WeightedDevicePicker {
    private final RandomGenerator random;

    WeightedDevicePicker(RandomGenerator random) {
        this.random = random;
    }

    abstract boolean hasRoom(Tier tier);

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
}
