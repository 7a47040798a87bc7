package org.needletail.proxy.quotas;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;

/** What this proxy knows of one total beyond what the listing servers last said: the uploads since, and those under way. */
final class PendingUsage {
    private long expected;
    private long underWay;
    private long everStored;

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
            expected += taken;
            everStored += taken;
        }
    }

    /** To be noted before a fresh total is asked for. */
    synchronized long mark() {
        return everStored;
    }

    /**
     * Deletes and overwrites are not followed, so a fresh total may be lower than what was expected. It may also lack
     * what was stored since the mark.
     */
    synchronized void restartFrom(Quota quota, long mark) {
        expected = quota.total() + (everStored - mark);
    }
}
