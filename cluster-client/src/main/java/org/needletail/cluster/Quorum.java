package org.needletail.cluster;

import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;

/** Turns the answers of several replicas into one. */
public final class Quorum {
    private Quorum() {}

    /** Half the replicas, rounded up. */
    public static int of(int replicas) {
        return (replicas + 1) / 2;
    }

    /** The status that a quorum agrees on: the highest within the first class (2xx, 3xx, 4xx) that has one. */
    public static OptionalInt agreed(List<Integer> statuses, int quorum) {
        for (int hundreds = 2; hundreds <= 4; hundreds++) {
            int statusClass = hundreds;
            int[] alike = statuses.stream()
                    .mapToInt(status -> status)
                    .filter(status -> status / 100 == statusClass)
                    .toArray();
            if (alike.length >= quorum) {
                return Arrays.stream(alike).max();
            }
        }
        return OptionalInt.empty();
    }
}
