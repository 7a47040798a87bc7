package org.needletail.transport;

/** How long a peer has kept its connection waiting, beyond what its bytes have earned. A trickle lags like a stall. */
final class MinRateTracker {
    /** The pace that never lags: 16 KiB a second. */
    private static final long NANOS_PER_BYTE = 1_000_000_000 / (16 << 10);

    private volatile long owed;
    private volatile long waitingSince;
    private volatile boolean waiting;

    void beginWait() {
        waitingSince = System.nanoTime();
        waiting = true;
    }

    void endWait() {
        waiting = false;
        owed = owed + System.nanoTime() - waitingSince;
    }

    void credit(int bytes) {
        owed = Math.max(0, owed - earnedBy(bytes));
    }

    /** For how many nanoseconds so many bytes keep a peer from lagging. */
    static long earnedBy(int bytes) {
        return bytes * NANOS_PER_BYTE;
    }

    void forgive() {
        owed = 0;
    }

    /** Zero unless the peer is being waited for now. Any thread may ask. */
    long nanos() {
        return waiting ? owed + System.nanoTime() - waitingSince : 0;
    }
}
