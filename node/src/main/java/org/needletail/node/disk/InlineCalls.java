package org.needletail.node.disk;

import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.needletail.common.threads.CarrierThreads;

/**
 * System calls of one kind on one device that are too short to be worth another thread, such as {@code stat}. A few run
 * at a time, on their callers' threads, so a device that hangs keeps only those few, and other carriers stand in.
 */
final class InlineCalls {
    private static final int AT_ONCE = 4;

    private final Semaphore turns = new Semaphore(AT_ONCE);

    /** When each call under way began. */
    private final Map<Thread, Long> running = new ConcurrentHashMap<>();

    /** Whether the caller has got a turn, which it must then use with {@link #inTurn}. */
    boolean tryTurn() {
        return turns.tryAcquire();
    }

    /** The same, waiting up to this long. */
    boolean tryTurn(Duration patience) {
        try {
            return tryTurn() || turns.tryAcquire(patience.toNanos(), TimeUnit.NANOSECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        }
    }

    void awaitTurn() {
        turns.acquireUninterruptibly();
    }

    <T extends @Nullable Object> T inTurn(Disk.Task<T> task) throws IOException {
        running.put(Thread.currentThread(), System.nanoTime());
        try (CarrierThreads.Loan _ = CarrierThreads.borrow()) {
            return task.call();
        } finally {
            running.remove(Thread.currentThread());
            turns.release();
        }
    }

    boolean hasCallOlderThan(Duration age) {
        if (running.isEmpty()) {
            return false;
        }
        long now = System.nanoTime();
        return running.values().stream().anyMatch(began -> now - began > age.toNanos());
    }
}
