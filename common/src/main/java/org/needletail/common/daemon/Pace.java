package org.needletail.common.daemon;

import java.util.concurrent.TimeUnit;

/** Spaces work out to a rate, over any number of threads. A rate of zero means no limit. */
public final class Pace {
    /** How much unused time may be made up for, so that short sleeps that overrun do not lower the rate. */
    private static final long SLACK_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private final double stepNanos;
    private long next = System.nanoTime();

    public Pace(double perSecond) {
        stepNanos = perSecond == 0 ? 0 : 1e9 / perSecond;
    }

    public void await() throws InterruptedException {
        await(1);
    }

    /** For work that counts as several steps, such as bytes. */
    public void await(long steps) throws InterruptedException {
        TimeUnit.NANOSECONDS.sleep(reserve(steps));
    }

    private synchronized long reserve(long steps) {
        long now = System.nanoTime();
        long wait = Math.max(next - now, -SLACK_NANOS);
        next = now + wait + (long) (steps * stepNanos);
        return wait;
    }
}
