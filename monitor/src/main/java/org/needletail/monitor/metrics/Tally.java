package org.needletail.monitor.metrics;

import java.util.concurrent.atomic.LongAdder;

/** The requests of one method: how they were answered, and how soon. */
final class Tally {
    /** Each bucket's upper bound. One more holds the rest. */
    private static final long[] BOUNDS_MICROS = {
        250,
        500,
        1_000,
        2_500,
        5_000,
        10_000,
        25_000,
        50_000,
        100_000,
        250_000,
        500_000,
        1_000_000,
        2_500_000,
        10_000_000,
        60_000_000
    };

    static final int BUCKETS = BOUNDS_MICROS.length + 1;
    static final int LOWEST_CLASS = 2;
    static final int HIGHEST_CLASS = 5;

    private final LongAdder[] buckets = adders(BUCKETS);
    private final LongAdder[] classes = adders(HIGHEST_CLASS - LOWEST_CLASS + 1);
    private final LongAdder totalMicros = new LongAdder();

    private static LongAdder[] adders(int count) {
        var adders = new LongAdder[count];
        for (int i = 0; i < count; i++) {
            adders[i] = new LongAdder();
        }
        return adders;
    }

    static double boundInSeconds(int bucket) {
        return bucket < BOUNDS_MICROS.length ? BOUNDS_MICROS[bucket] / 1e6 : Double.POSITIVE_INFINITY;
    }

    void add(int status, long micros) {
        int bucket = 0;
        while (bucket < BOUNDS_MICROS.length && micros > BOUNDS_MICROS[bucket]) {
            bucket++;
        }
        buckets[bucket].increment();
        classes[Math.clamp(status / 100, LOWEST_CLASS, HIGHEST_CLASS) - LOWEST_CLASS].increment();
        totalMicros.add(micros);
    }

    long inBucket(int bucket) {
        return buckets[bucket].sum();
    }

    /** The class is a status's first digit. */
    long inClass(int statusClass) {
        return classes[statusClass - LOWEST_CLASS].sum();
    }

    double seconds() {
        return totalMicros.sum() / 1e6;
    }
}
