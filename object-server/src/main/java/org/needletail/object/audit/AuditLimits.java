package org.needletail.object.audit;

import java.util.concurrent.TimeUnit;
import org.needletail.node.daemon.RateLimiter;

/** Holds the audit of one device to its rates, and to a share of the time. A limit of zero is none. */
final class AuditLimits {

    /** Work is done in spells of about this length, so that a small store is read in one go. */
    private static final long SPELL_NANOS = 50_000_000;

    private final RateLimiter files;
    private final RateLimiter bytes;
    private final double busyShare;
    private long busyNanos;
    private long awakeSince = System.nanoTime();

    AuditLimits(RateLimiter files, RateLimiter bytes, double busyShare) {
        this.files = files;
        this.bytes = bytes;
        this.busyShare = busyShare;
    }

    void beforeFile() throws InterruptedException {
        pause(files, 1, SPELL_NANOS);
    }

    void afterBytes(int count) throws InterruptedException {
        pause(bytes, count, SPELL_NANOS);
    }

    void rest() throws InterruptedException {
        pause(files, 0, SPELL_NANOS);
    }

    /** Rests for the last spell, however short. */
    void settle() throws InterruptedException {
        pause(files, 0, 0);
    }

    private void pause(RateLimiter rate, long amount, long spell) throws InterruptedException {
        busyNanos += System.nanoTime() - awakeSince;
        rate.await(amount);
        if (busyShare > 0 && busyNanos >= spell) {
            TimeUnit.NANOSECONDS.sleep((long) (busyNanos / busyShare) - busyNanos);
            busyNanos = 0;
        }
        awakeSince = System.nanoTime();
    }
}
