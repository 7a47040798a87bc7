package org.needletail.node.tasks;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.stream.Gatherers;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs a bounded number of tasks side by side. The first failure stops new ones, and is thrown to whoever starts them.
 * Closing the group interrupts what still runs, and waits for it.
 */
public final class TaskGroup implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(TaskGroup.class);
    private static final int STOP_WAIT_SECONDS = 5;

    private final int limit;
    private final Semaphore places;
    private final ExecutorService threads;
    private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();

    /** One piece of work. */
    @FunctionalInterface
    public interface Task {
        void run() throws IOException;
    }

    public TaskGroup(int limit) {
        this(limit, Thread.ofVirtual().factory());
    }

    /** Tasks that block in the kernel need platform threads. */
    public TaskGroup(int limit, ThreadFactory factory) {
        this.limit = limit;
        places = new Semaphore(limit, true);
        threads = Executors.newThreadPerTaskExecutor(factory);
    }

    /** The results, in the order of the items. */
    public static <A, B> List<B> map(Collection<A> items, int limit, Function<A, B> call) {
        return items.stream()
                .gather(Gatherers.mapConcurrent(Math.max(1, limit), call))
                .toList();
    }

    /** Runs all at once, so that one which fails or hangs costs the others nothing. It interrupts those that outlast the limit. */
    public static void runAll(List<? extends Runnable> tasks, Duration timeLimit) throws InterruptedException {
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
            if (!threads.awaitTermination(timeLimit.toMillis(), TimeUnit.MILLISECONDS)) {
                LOG.warn("Leaving what is not done after {} s to the next pass", timeLimit.toSeconds());
            }
        } finally {
            threads.shutdownNow();
            threads.awaitTermination(STOP_WAIT_SECONDS, TimeUnit.SECONDS);
        }
    }

    /** For a long task to ask between its steps. */
    public static boolean mayGoOn() {
        return !Thread.currentThread().isInterrupted();
    }

    /** Waits for a free place. */
    public void start(Task task) throws IOException {
        var _ = submit(() -> {
            try {
                task.run();
            } catch (IOException | RuntimeException | Error e) {
                failure.compareAndSet(null, e);
            }
            return true;
        });
    }

    /** The same for a call whose result, or failure, is taken with {@link #resultOf}. */
    public <T> Future<T> submit(Callable<T> call) throws IOException {
        acquire(1);
        if (failure.get() != null) {
            places.release();
            finish();
        }
        return threads.submit(() -> {
            try {
                return call.call();
            } finally {
                places.release();
            }
        });
    }

    /** Waits for all that were started. */
    public void finish() throws IOException {
        acquire(limit);
        places.release(limit);
        Throwable cause = failure.get();
        if (cause != null) {
            throw asIo(cause);
        }
    }

    public static <T> T resultOf(Future<T> future) throws IOException {
        try {
            return future.get();
        } catch (ExecutionException e) {
            throw asIo(requireNonNull(e.getCause()));
        } catch (InterruptedException e) {
            throw interrupted();
        }
    }

    private void acquire(int count) throws InterruptedIOException {
        try {
            places.acquire(count);
        } catch (InterruptedException e) {
            throw interrupted();
        }
    }

    private static InterruptedIOException interrupted() {
        Thread.currentThread().interrupt();
        return new InterruptedIOException("stopped");
    }

    private static IOException asIo(Throwable cause) {
        return cause instanceof IOException io ? io : new IOException(cause);
    }

    @Override
    public void close() {
        threads.shutdownNow();
        threads.close();
    }
}
