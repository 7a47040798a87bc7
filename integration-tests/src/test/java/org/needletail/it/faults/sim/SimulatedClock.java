package org.needletail.it.faults.sim;

import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.concurrent.atomic.AtomicLong;

/** Time that runs at its real pace, never goes back, and can skip. */
final class SimulatedClock implements InstantSource {
    private final Instant start = Instant.now();
    private final AtomicLong origin = new AtomicLong(System.nanoTime());

    void skip(Duration time) {
        origin.addAndGet(-time.toNanos());
    }

    @Override
    public Instant instant() {
        return start.plusNanos(System.nanoTime() - origin.get());
    }
}
