package org.needletail.common.threads;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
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
