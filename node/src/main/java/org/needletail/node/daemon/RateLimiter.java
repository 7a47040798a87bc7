package org.needletail.node.daemon;

import java.time.Duration;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;

/** Gives work evenly spaced turns, over any number of threads. */
public final class RateLimiter {
    /** So that short sleeps that overrun do not lower the rate. */
    private static final Duration USUAL_CREDIT = Duration.ofMillis(100);

    private final double secondsPerStep;
    private final long maxCreditNanos;
    private boolean used;
    private long nextTurn;

    /** A rate of zero means no limit. */
    public RateLimiter(double perSecond) {
        this(perSecond, USUAL_CREDIT);
    }

    /** Turns that nobody took can be caught up on, unless the oldest is more than {@code maxCredit} ago. */
    public RateLimiter(double perSecond, Duration maxCredit) {
        secondsPerStep = perSecond == 0 ? 0 : 1 / perSecond;
        maxCreditNanos = TimeUnit.NANOSECONDS.convert(maxCredit);
    }

    public void await() throws InterruptedException {
        await(1);
    }

    /** For work that counts as several steps, such as bytes. */
    public void await(long steps) throws InterruptedException {
        TimeUnit.NANOSECONDS.sleep(
                reserve((double) steps, System.nanoTime(), Long.MAX_VALUE).orElseThrow());
    }

    /** Takes the next turn and tells how long it is until then; or takes none, if that would be too long. All in nanoseconds. */
    public synchronized OptionalLong reserve(double steps, long now, long maxWait) {
        long wait = !used || now - nextTurn > maxCreditNanos ? 0 : nextTurn - now;
        if (wait > maxWait) {
            return OptionalLong.empty();
        }
        used = true;
        nextTurn = now + wait + (long) (steps * secondsPerStep * 1e9);
        return OptionalLong.of(Math.max(0, wait));
    }
}
