package org.needletail.common.disk;

import java.io.IOException;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Transaction;
import org.needletail.common.threads.Carriers;

/** One device: its folder, and the few threads that may block on it, so that a sick disk stalls only itself. */
public final class Disk {
    private static final long QUICK_NANOS = 1_000_000;

    /** Work that blocks on this disk. */
    @FunctionalInterface
    public interface Task<T extends @Nullable Object> {
        T call() throws IOException;
    }

    /** The same, with no result. */
    @FunctionalInterface
    public interface Action {
        void run() throws IOException;
    }

    private final Path root;
    private final int threadCount;
    private final Duration stuckAfter;
    private final DiskThreads threads;
    private final ThreadLocal<Boolean> onOwnThread = ThreadLocal.withInitial(() -> false);

    /** When each running task began, by the thread that waits for it. */
    private final Map<Thread, Long> running = new ConcurrentHashMap<>();

    private final AtomicReference<@Nullable Thread> visitor = new AtomicReference<>();
    private volatile long usualNanos;
    private final AtomicInteger outstanding = new AtomicInteger();
    private volatile @Nullable Mounted mounted;

    private record Mounted(@Nullable Object key, FileStore store) {}

    Disk(Path root, int threadCount, Duration stuckAfter) {
        this.root = root;
        this.threadCount = threadCount;
        this.stuckAfter = stuckAfter;
        var factory =
                Thread.ofPlatform().daemon().name("disk-" + name() + "-", 0).factory();
        threads = new DiskThreads(
                threadCount,
                outstanding::get,
                work -> factory.newThread(() -> {
                    onOwnThread.set(true);
                    work.run();
                }));
    }

    public String name() {
        return root.getFileName().toString();
    }

    public Path root() {
        return root;
    }

    /** The file system, for its free space. Finding it is slow, so it is remembered until another is mounted here. */
    public FileStore store() throws IOException {
        Object key = Files.readAttributes(root, BasicFileAttributes.class).fileKey();
        Mounted known = mounted;
        if (known == null || !Objects.equals(known.key, key)) {
            known = new Mounted(key, Files.getFileStore(root));
            mounted = known;
        }
        return known.store;
    }

    /**
     * Runs the task on this disk's threads and waits for it, through interrupts too: the task may be using the caller's
     * buffers. Calls may nest. While all the threads are stuck, a task that has not begun is refused.
     */
    public <T extends @Nullable Object> T call(Task<T> task) throws IOException {
        if (Thread.currentThread().isVirtual() ? Thread.currentThread().equals(visitor.get()) : onOwnThread.get()) {
            return task.call();
        }
        if (isStuck()) {
            throw stuck();
        }
        Thread caller = Thread.currentThread();
        var result = new FutureTask<T>(() -> {
            running.put(caller, System.nanoTime());
            try {
                return task.call();
            } finally {
                running.remove(caller);
            }
        });
        Runnable queued = Transaction.carry(result);
        boolean mayHaveToWait = outstanding.incrementAndGet() > threadCount;
        try {
            threads.execute(queued);
            return awaitUninterruptibly(result, queued, mayHaveToWait);
        } catch (RejectedExecutionException e) {
            throw new DiskUnavailableException(
                    "device " + name() + " has too much work waiting, or is shutting down", e);
        } finally {
            outstanding.decrementAndGet();
        }
    }

    /**
     * For a task that the page cache mostly answers, and that syncs only if it finds damage. While such tasks are quick,
     * one at a time runs on the caller's own thread, since the way to another and back would take longer than the task.
     */
    public <T extends @Nullable Object> T callBriefly(Task<T> task) throws IOException {
        Thread caller = Thread.currentThread();
        if (caller.equals(visitor.get())) {
            return task.call();
        }
        if (usualNanos < QUICK_NANOS
                && caller.isVirtual()
                && !caller.isInterrupted()
                && !isStuck()
                && visitor.compareAndSet(null, caller)) {
            running.put(caller, System.nanoTime());
            try (Carriers.Loan _ = Carriers.borrow()) {
                return timed(task);
            } finally {
                running.remove(caller);
                visitor.set(null);
            }
        }
        return call(() -> timed(task));
    }

    private <T extends @Nullable Object> T timed(Task<T> task) throws IOException {
        long start = System.nanoTime();
        try {
            return task.call();
        } finally {
            long usual = usualNanos;
            usualNanos = usual + (System.nanoTime() - start - usual) / 16;
        }
    }

    /** Whether this thread waits for a task that is stuck. */
    boolean holdsUp(Thread caller) {
        Long began = running.get(caller);
        return began != null && isLongAgo(began);
    }

    boolean hasTaskOlderThan(Duration age) {
        return running.values().stream().anyMatch(began -> System.nanoTime() - began > age.toNanos());
    }

    private boolean isStuck() {
        int all = threadCount + (visitor.get() == null ? 0 : 1);
        // They are counted, since tasks end meanwhile, and "all of none" would pass for stuck.
        return running.size() >= all
                && running.values().stream().filter(this::isLongAgo).count() >= all;
    }

    private boolean isLongAgo(long nanoTime) {
        return System.nanoTime() - nanoTime > stuckAfter.toNanos();
    }

    private DiskUnavailableException stuck() {
        return new DiskUnavailableException("device " + name() + " has finished nothing for " + stuckAfter.toSeconds()
                + " s; look for its errors in the kernel's log");
    }

    public void run(Action action) throws IOException {
        call(() -> {
            action.run();
            return true;
        });
    }

    private <T extends @Nullable Object> T awaitUninterruptibly(
            Future<T> result, Runnable queued, boolean mayHaveToWait) throws IOException {
        boolean interrupted = false;
        try {
            while (true) {
                try {
                    // A timer costs two more thread switches, and only a task in the queue can be given up.
                    return mayHaveToWait ? result.get(1, TimeUnit.SECONDS) : result.get();
                } catch (TimeoutException e) {
                    if (isStuck() && threads.remove(queued)) {
                        throw stuck();
                    }
                } catch (InterruptedException e) {
                    interrupted = true;
                }
            }
        } catch (ExecutionException e) {
            switch (e.getCause()) {
                case IOException failure -> throw failure;
                case RuntimeException failure -> throw failure;
                case Error failure -> throw failure;
                case null, default -> throw new IllegalStateException(e);
            }
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    void shutdown() {
        threads.shutdown();
    }
}
