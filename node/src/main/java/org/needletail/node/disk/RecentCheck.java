package org.needletail.node.disk;

/**
 * Lets the requests to a busy device share a check of it, such as whether it is mounted. What a check has found may
 * change a moment later in any case. A device that is not busy is checked for each request.
 */
public final class RecentCheck {
    private static final long TRUSTED_NANOS = 5_000_000;
    private static final long WINDOW_NANOS = 100_000_000;

    /** So many requests in a window make a device busy. */
    private static final int BUSY = 64;

    // Threads may race on these: a miss costs only a check.
    private long windowBegan = System.nanoTime();
    private int requests;
    private boolean wasBusy;
    private volatile long passedAt = System.nanoTime() - TRUSTED_NANOS;

    /** Whether the caller can do without the check. */
    public boolean stands() {
        long now = System.nanoTime();
        if (now - windowBegan > WINDOW_NANOS) {
            wasBusy = requests > BUSY && now - windowBegan < 2 * WINDOW_NANOS;
            windowBegan = now;
            requests = 0;
        }
        requests++;
        return wasBusy && now - passedAt < TRUSTED_NANOS;
    }

    public void passed() {
        passedAt = System.nanoTime();
    }
}
