package org.needletail.common.threads;

import java.io.InterruptedIOException;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Runs brief tasks a moment from now, many at each wake-up. It serves waits that nearly always end before then, for
 * which setting and cancelling a timer would cost two thread switches.
 */
public final class CoarseTimer {
    private static final long DELAY_NANOS = 15_000_000;
    /** A task runs within twice its delay, on a machine that keeps up. */
    public static final long AT_MOST_NANOS = 2 * DELAY_NANOS;

    private static final Queue<Entry> WAITING = new ConcurrentLinkedQueue<>();
    private static final AtomicBoolean IDLE = new AtomicBoolean();
    private static final Thread THREAD =
            Thread.ofPlatform().daemon().name("soon").start(CoarseTimer::serve);

    private record Entry(long due, Runnable task) {}

    private CoarseTimer() {}

    public static void run(Runnable task) {
        WAITING.add(new Entry(System.nanoTime() + DELAY_NANOS, task));
        if (IDLE.get() && IDLE.getAndSet(false)) {
            LockSupport.unpark(THREAD);
        }
    }

    /** Parks this thread until the condition holds, or else until that {@link System#nanoTime}. Whoever makes it hold unparks the thread. */
    public static boolean parkUntil(BooleanSupplier condition, long deadline) throws InterruptedIOException {
        Alarm alarm = null;
        try {
            while (!condition.getAsBoolean()) {
                long left = deadline - System.nanoTime();
                if (Thread.currentThread().isInterrupted()) {
                    throw new InterruptedIOException();
                }
                if (left <= 0) {
                    return false;
                }
                if (alarm == null && left > AT_MOST_NANOS) {
                    alarm = new Alarm();
                    run(alarm);
                }
                if (alarm != null && alarm.sleeper != null) {
                    LockSupport.park();
                } else {
                    LockSupport.parkNanos(left);
                }
            }
            return true;
        } finally {
            if (alarm != null) {
                alarm.sleeper = null;
            }
        }
    }

    private static final class Alarm implements Runnable {
        volatile @Nullable Thread sleeper = Thread.currentThread();

        @Override
        public void run() {
            Thread thread = sleeper;
            sleeper = null;
            LockSupport.unpark(thread);
        }
    }

    private static void serve() {
        while (true) {
            IDLE.set(true);
            while (WAITING.isEmpty() && IDLE.get()) {
                LockSupport.park();
            }
            IDLE.set(false);
            LockSupport.parkNanos(DELAY_NANOS);
            long now = System.nanoTime();
            for (Entry next = WAITING.peek(); next != null && now - next.due >= 0; next = WAITING.peek()) {
                try {
                    WAITING.remove().task.run();
                } catch (RuntimeException | OutOfMemoryError e) {
                    LoggerFactory.getLogger(CoarseTimer.class).error("A delayed task failed", e);
                }
            }
        }
    }
}
