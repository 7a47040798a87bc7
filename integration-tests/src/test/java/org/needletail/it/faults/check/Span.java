package org.needletail.it.faults.check;

import java.time.Duration;
import java.time.Instant;

/**
 * From a request to its answer, in the cluster's true time.
 *
 * @param skew how far ahead the clock of its proxy was
 */
public record Span(Instant began, Instant ended, Duration skew) {
    boolean isBefore(Span other) {
        return ended.isBefore(other.began);
    }

    /** Whether its timestamp is surely the lower. That, and not the true order, decides between two writes. */
    boolean isStampedBefore(Span other) {
        return ended.plus(skew).isBefore(other.began.plus(other.skew));
    }

    @Override
    public String toString() {
        return began + " +" + Duration.between(began, ended).toMillis() + " ms"
                + (skew.isZero() ? "" : ", skew " + skew);
    }
}
