package org.needletail.common.threads;

import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;

/** A latch for waits that nearly always end within milliseconds, and then set no timer. */
public final class Waiters {
    private final Queue<Thread> waiting = new ConcurrentLinkedQueue<>();
    private volatile boolean released;

    /** False if the time runs out first. */
    public boolean await(Duration timeout) throws InterruptedIOException {
        waiting.add(Thread.currentThread());
        return CoarseTimer.parkUntil(() -> released, System.nanoTime() + timeout.toNanos());
    }

    public void release() {
        released = true;
        waiting.forEach(LockSupport::unpark);
    }
}
