package org.needletail.gateway.catalogue;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Runs a bounded number of tasks side by side. The first failure stops new ones, and is thrown to whoever starts them. */
public final class Tasks implements AutoCloseable {
    private final int limit;
    private final Semaphore places;
    private final ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor();
    private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();

    public interface Task {
        void run() throws IOException;
    }

    public Tasks(int limit) {
        this.limit = limit;
        this.places = new Semaphore(limit);
    }

    /** Waits for a free place. */
    public void start(Task task) throws IOException {
        acquire(places, 1);
        if (failure.get() != null) {
            places.release();
            finish();
        }
        threads.execute(() -> {
            try {
                task.run();
            } catch (IOException | RuntimeException | Error e) {
                failure.compareAndSet(null, e);
            } finally {
                places.release();
            }
        });
    }

    /** Waits for all that were started. */
    public void finish() throws IOException {
        acquire(places, limit);
        places.release(limit);
        Throwable cause = failure.get();
        if (cause != null) {
            throw asIo(cause);
        }
    }

    /** The result, or the task's own failure. */
    public static <T> T resultOf(Future<T> future) throws IOException {
        try {
            return future.get();
        } catch (ExecutionException e) {
            throw asIo(requireNonNull(e.getCause()));
        } catch (InterruptedException e) {
            throw interrupted();
        }
    }

    private static void acquire(Semaphore permits, int count) throws InterruptedIOException {
        try {
            permits.acquire(count);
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

    /** Interrupts what still runs, and waits for it. */
    @Override
    public void close() {
        threads.shutdownNow();
        threads.close();
    }
}
