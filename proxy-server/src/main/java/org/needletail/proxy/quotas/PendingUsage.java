package org.needletail.proxy.quotas;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.time.Duration;
import java.time.InstantSource;
import java.util.NavigableMap;
import java.util.TreeMap;

/** What this proxy knows of one total beyond what the listing servers last said: the uploads since, and those under way. */
final class PendingUsage {
    private final InstantSource clock;
    private final Duration lag;
    /** What {@link #everStored} was when each second began in which something was stored, within the lag. */
    private final NavigableMap<Long, Long> storedBefore = new TreeMap<>();

    private long expected;
    private long underWay;
    private long everStored;

    /** The totals may lack what was stored within the lag. */
    PendingUsage(InstantSource clock, Duration lag) {
        this.clock = clock;
        this.lag = lag;
    }

    static Cache<String, PendingUsage> newCache() {
        return Caffeine.newBuilder().executor(Runnable::run).maximumSize(20_000).build();
    }

    /** Takes room for so much more, if there is that much. */
    synchronized boolean tryTake(Quota quota, long more) {
        expected = Math.max(expected, quota.total());
        boolean fits = more <= quota.limit() - expected - underWay;
        underWay += fits ? more : 0;
        return fits;
    }

    synchronized void settle(long taken, boolean stored) {
        underWay -= taken;
        if (stored) {
            if (lag.isPositive()) {
                forgetOld();
                storedBefore.putIfAbsent(clock.instant().getEpochSecond(), everStored);
            }
            expected += taken;
            everStored += taken;
        }
    }

    /** To be noted before a fresh total is asked for. */
    synchronized long mark() {
        forgetOld();
        return storedBefore.isEmpty() ? everStored : storedBefore.firstEntry().getValue();
    }

    private void forgetOld() {
        storedBefore.headMap(clock.instant().minus(lag).getEpochSecond()).clear();
    }

    /**
     * Deletes and overwrites are not followed, so a fresh total may be lower than what was expected. It may also lack
     * what was stored since the mark.
     */
    synchronized void restartFrom(Quota quota, long mark) {
        expected = Math.min(Math.max(expected, quota.total()), quota.total() + (everStored - mark));
    }
}
