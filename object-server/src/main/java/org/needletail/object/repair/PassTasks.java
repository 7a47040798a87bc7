package org.needletail.object.repair;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs the tasks of a pass side by side, so that one which fails or hangs costs the others nothing. */
final class PassTasks {
    private static final Logger LOG = LoggerFactory.getLogger(PassTasks.class);
    private static final int STOP_WAIT_SECONDS = 5;

    private PassTasks() {}

    /** Returns once all have ended, or interrupts those that outlast the limit. */
    static void run(List<? extends Runnable> tasks, Duration limit) throws InterruptedException {
        ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor();
        try {
            tasks.forEach(task -> threads.execute(() -> {
                try {
                    task.run();
                } catch (RuntimeException e) {
                    LOG.error("Part of a pass failed", e);
                }
            }));
            threads.shutdown();
            if (!threads.awaitTermination(limit.toMillis(), TimeUnit.MILLISECONDS)) {
                LOG.warn("Leaving what is not done after {} s to the next pass", limit.toSeconds());
            }
        } finally {
            threads.shutdownNow();
            threads.awaitTermination(STOP_WAIT_SECONDS, TimeUnit.SECONDS);
        }
    }

    /** A task that can only be told to stop by an interrupt. */
    static boolean mayGoOn() {
        return !Thread.currentThread().isInterrupted();
    }
}
