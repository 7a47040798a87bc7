package org.needletail.cluster.wire;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;

/**
 * Rests a device that keeps timing out, since each try costs a request its whole timeout. One that fails fast is simply
 * tried again, and so is back in use the moment it returns.
 */
final class ErrorLimiter {
    private final InstantSource clock;
    private final int limit;
    private final Duration rest;
    private final ConcurrentMap<String, Streak> streaks = new ConcurrentHashMap<>();

    private record Streak(int timeouts, Instant last) {}

    ErrorLimiter(InstantSource clock, int limit, Duration rest) {
        this.clock = clock;
        this.limit = limit;
        this.rest = rest;
    }

    void refuseIfStalled(Target target) throws IOException {
        Streak streak = streaks.isEmpty() ? null : streaks.get(target.toString());
        if (streak != null && streak.timeouts >= limit && clock.instant().isBefore(streak.last.plus(rest))) {
            throw new IOException("not tried, after " + streak.timeouts + " timeouts in a row");
        }
    }

    void timedOut(Target target) {
        streaks.merge(
                target.toString(),
                new Streak(1, clock.instant()),
                (old, now) -> new Streak(old.timeouts + 1, now.last));
    }

    void answered(Target target) {
        if (!streaks.isEmpty()) {
            streaks.remove(target.toString());
        }
    }
}
