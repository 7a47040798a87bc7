package org.needletail.monitor.metrics;

import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** A proxy's counts at one moment, or the difference of two moments. */
final class TrafficTotals {
    private final long[] buckets;
    private final long errors;
    private final long received;
    private final long sent;

    TrafficTotals(long[] buckets, long errors, long received, long sent) {
        this.buckets = buckets;
        this.errors = errors;
        this.received = received;
        this.sent = sent;
    }

    TrafficTotals minus(TrafficTotals earlier) {
        return new TrafficTotals(
                IntStream.range(0, buckets.length)
                        .mapToLong(i -> Math.max(0, buckets[i] - earlier.buckets[i]))
                        .toArray(),
                errors - earlier.errors,
                received - earlier.received,
                sent - earlier.sent);
    }

    Traffic.Point at(long slot) {
        long requests = LongStream.of(buckets).sum();
        return new Traffic.Point(
                slot, requests, errors, received, sent, quantile(0.5 * requests), quantile(0.99 * requests));
    }

    /** As Prometheus estimates it: evenly within the bucket, and never beyond the last bound. */
    private @Nullable Double quantile(double rank) {
        double below = 0;
        for (int i = 0; i < buckets.length; i++) {
            if (buckets[i] > 0 && below + buckets[i] >= rank) {
                double from = i == 0 ? 0 : bound(i - 1);
                return i == buckets.length - 1 ? from : from + (bound(i) - from) * (rank - below) / buckets[i];
            }
            below += buckets[i];
        }
        return null;
    }

    private static double bound(int bucket) {
        return RequestMeters.BOUNDS.get(bucket).toNanos() / 1e9;
    }
}
