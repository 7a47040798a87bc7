package org.needletail.transport;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** One connection's lock, and the waits for its peer under that lock. Each has a deadline, and adds to the peer's lag. */
final class Waits {
    private final ReentrantLock lock = new ReentrantLock();
    private final List<Condition> conditions = new ArrayList<>(2);
    private final MinRateTracker lag = new MinRateTracker();
    private @Nullable Future<?> alarm;
    private long alarmAt;
    private volatile boolean evicted;

    Condition newCondition() {
        conditions.add(lock.newCondition());
        return conditions.getLast();
    }

    MinRateTracker lag() {
        return lag;
    }

    void lock() {
        lock.lock();
    }

    void unlock() {
        lock.unlock();
    }

    void locked(Runnable action) {
        lock.lock();
        try {
            action.run();
        } finally {
            lock.unlock();
        }
    }

    void evict() {
        evicted = true;
        locked(this::wakeAll);
    }

    boolean isEvicted() {
        return evicted;
    }

    /** Returns when woken, for whatever reason. {@code what} and {@code timeout} word the failure. */
    @SuppressWarnings("WaitNotInLoop") // Its callers loop.
    void await(Condition condition, long deadline, String what, Duration timeout) throws IOException {
        if (deadline - System.nanoTime() <= 0) {
            throw new SocketTimeoutException(what + " for " + timeout.toMillis() + " ms");
        }
        if (evicted) {
            throw new SocketTimeoutException(what + " while others were waiting");
        }
        lag.beginWait();
        try {
            wakeBy(deadline);
            condition.await();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        } finally {
            lag.endWait();
        }
    }

    /** One alarm serves the many waits that end before it rings: a timer for each would cost two thread switches. */
    private void wakeBy(long deadline) {
        if (alarm != null && alarmAt - deadline <= 0) {
            return;
        }
        cancelAlarm();
        // Not on the socket's loop, which would then need a timer of its own whenever it waits.
        alarm = ForkJoinPool.commonPool()
                .schedule(() -> locked(this::wakeAll), deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
        alarmAt = deadline;
    }

    private void cancelAlarm() {
        if (alarm != null) {
            alarm.cancel(false);
            alarm = null;
        }
    }

    /** Whoever has to wait on sets the alarm anew. */
    void wakeAll() {
        cancelAlarm();
        conditions.forEach(Condition::signalAll);
    }
}
