package org.needletail.node.disk;

import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.IntSupplier;

/**
 * A pool that adds a thread only while those that it has are busy. By the JDK's own rule it would add one for every task
 * until it is full, and a trickle of tasks would then keep them all alive by turns.
 */
final class DiskThreads {
    private static final int MAX_WAITING = 4096;
    private static final int IDLE_SECONDS = 2;

    private final Backlog backlog = new Backlog();
    private final ThreadPoolExecutor pool;
    private final IntSupplier outstanding;

    /** {@code outstanding} counts the tasks that wait or run, with the one that is being handed in. */
    DiskThreads(int limit, IntSupplier outstanding, ThreadFactory factory) {
        this.outstanding = outstanding;
        pool = new ThreadPoolExecutor(
                1, limit, IDLE_SECONDS, TimeUnit.SECONDS, backlog, (task, _) -> backlog.admit(task));
        pool.setThreadFactory(work -> factory.newThread(() -> {
            work.run();
            addThreadIfShort();
        }));
    }

    /** Throws {@link RejectedExecutionException} if too many tasks wait, or after {@link #shutdown}. */
    void execute(Runnable task) {
        pool.execute(task);
        addThreadIfShort();
    }

    /** A task may be queued for an idle thread just as that thread ends. Whichever of the two comes second sees to it. */
    private void addThreadIfShort() {
        if (!backlog.isEmpty() && pool.getPoolSize() < Math.min(outstanding.getAsInt(), pool.getMaximumPoolSize())) {
            try {
                pool.execute(() -> {});
            } catch (RejectedExecutionException fullOrShutDown) {
                // The threads that are left work the backlog off.
            }
        }
    }

    /** Whether the task had not begun, and now never will. */
    boolean remove(Runnable task) {
        return pool.remove(task);
    }

    void shutdown() {
        pool.shutdown();
    }

    private final class Backlog extends LinkedBlockingQueue<Runnable> {
        Backlog() {
            super(MAX_WAITING);
        }

        /** A refusal makes the pool add a thread for the task or, if it has all that it may, call {@link #admit}. */
        @Override
        public boolean offer(Runnable task) {
            return outstanding.getAsInt() <= pool.getPoolSize() && super.offer(task);
        }

        void admit(Runnable task) {
            if (!super.offer(task) || (pool.isShutdown() && pool.remove(task))) {
                throw new RejectedExecutionException();
            }
        }
    }
}
