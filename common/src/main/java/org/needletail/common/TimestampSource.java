package org.needletail.common;

import java.time.InstantSource;
import java.util.concurrent.atomic.AtomicLong;

/** Stamps writes. No two stamps of one source are equal, so two racing writes never share a version. */
public final class TimestampSource {
    private final InstantSource clock;
    private final AtomicLong lastTicks = new AtomicLong();

    public TimestampSource(InstantSource clock) {
        this.clock = clock;
    }

    public Timestamp next() {
        long now = Timestamp.of(clock.instant()).ticks();
        return new Timestamp(lastTicks.updateAndGet(last -> Math.max(last + 1, now)), 0);
    }
}
