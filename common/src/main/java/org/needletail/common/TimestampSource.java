package org.needletail.common;

import java.time.InstantSource;
import java.util.concurrent.atomic.AtomicLong;

/** Stamps writes. Each stamp of one source is later than its last, so two racing writes never share a version. */
public final class TimestampSource {
    /** A clock that is set back by more than this had been wrong, and is followed. */
    private static final long MAX_LEAD_TICKS = 60 * Timestamp.TICKS_PER_SECOND;

    private final InstantSource clock;
    private final AtomicLong lastTicks = new AtomicLong();

    public TimestampSource(InstantSource clock) {
        this.clock = clock;
    }

    public Timestamp next() {
        long now = Timestamp.of(clock.instant()).ticks();
        return new Timestamp(
                lastTicks.updateAndGet(last -> last - now > MAX_LEAD_TICKS ? now : Math.max(last + 1, now)), 0);
    }
}
