package org.needletail.node.disk;

import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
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
import org.jspecify.annotations.Nullable;
import org.needletail.common.Transaction;
import org.needletail.common.threads.CarrierThreads;
import org.slf4j.LoggerFactory;

/** One device: its folder, and the few threads that may block on it, so that a sick disk stalls only itself. */
public final class Disk {
    private static final int MAX_VISITORS = 2;

    /** How many tasks may go on waiting for a device that has stalled. Each holds one of its server's few requests. */
    private static final int MAX_WAITING_IN_STALL = 16;

    /**
     * How long a device may take.
     *
     * @param probe over a call that the kernel answers from memory
     * @param stall over every task under way, before most of those that wait are refused
     * @param stuck the same, before all are
     */
    record Timeouts(Duration probe, Duration stall, Duration stuck) {
        static final Timeouts USUAL = new Timeouts(Duration.ofSeconds(3), Duration.ofSeconds(5), Duration.ofMinutes(1));
    }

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

    final RecentCheck mountCheck = new RecentCheck();
    final RecentCheck roomCheck = new RecentCheck();

    private final Path root;
    private final String name;
    private final int threadCount;
    private final Timeouts timeouts;
    private final InlineCalls probes = new InlineCalls();
    private final InlineCalls closes = new InlineCalls();
    private final DiskThreads threads;
    private final ThreadLocal<Boolean> onOwnThread = ThreadLocal.withInitial(() -> false);

    /** When each running task began, by the thread that waits for it. */
    private final Map<Thread, Long> running = new ConcurrentHashMap<>();

    private final AtomicInteger visitors = new AtomicInteger();
    private final TaskTimes brief = new TaskTimes(Duration.ofMillis(1), true);
    private final TaskTimes syncing = new TaskTimes(Duration.ofNanos(100_000), false);
    private final AtomicInteger outstanding = new AtomicInteger();
    private volatile @Nullable Mounted mounted;

    private record Mounted(@Nullable Object key, FileStore store) {}

    Disk(Path root, int threadCount, Timeouts timeouts) {
        this.root = root;
        name = root.getFileName().toString();
        this.threadCount = threadCount;
        this.timeouts = timeouts;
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
        return name;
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
     * buffers. Calls may nest. While all the threads are held up, a task that has not begun may be refused.
     */
    public <T extends @Nullable Object> T call(Task<T> task) throws IOException {
        if (isInTask()) {
            return task.call();
        }
        if (turnsTasksAway()) {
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

    boolean isInTask() {
        return Thread.currentThread().isVirtual() ? running.containsKey(Thread.currentThread()) : onOwnThread.get();
    }

    /** Like {@link #call}, but waits only 10 s. The task may go on after that, so it must borrow nothing from the caller. */
    public <T extends @Nullable Object> T callOrGiveUp(Task<T> task) throws IOException {
        Duration patience = timeouts.stall.multipliedBy(2);
        var result = new FutureTask<T>(() -> call(task));
        Thread.startVirtualThread(result);
        try {
            return result.get(patience.toNanos(), TimeUnit.NANOSECONDS);
        } catch (TimeoutException e) {
            throw silentFor(patience);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        } catch (ExecutionException e) {
            throw causeOf(e);
        }
    }

    /**
     * For a call that the kernel answers from memory unless the device has hung, such as the {@code stat} of its folder.
     * It runs on the caller's thread, and is refused while another has not come back in time.
     */
    public <T extends @Nullable Object> T probe(Task<T> task) throws IOException {
        if (isInTask()) {
            return task.call();
        }
        if (isSilent() || !probes.tryTurn(timeouts.probe)) {
            throw silentFor(timeouts.probe);
        }
        return probes.inTurn(task);
    }

    private boolean isSilent() {
        return probes.hasCallOlderThan(timeouts.probe);
    }

    /** Closes one of this device's files: now if that needs no wait for others, and else later. A failure is logged. */
    public void close(Closeable file) {
        if (closes.tryTurn()) {
            closeInTurn(file);
        } else {
            closeLater(file);
        }
    }

    /** The same, for a caller that works for another device, and must not be the one that this device holds up. */
    public void closeLater(Closeable file) {
        Thread.startVirtualThread(() -> {
            closes.awaitTurn();
            closeInTurn(file);
        });
    }

    private void closeInTurn(Closeable file) {
        try {
            var _ = closes.inTurn(() -> {
                file.close();
                return true;
            });
        } catch (IOException e) {
            LoggerFactory.getLogger(Disk.class).warn("Cannot close a file of device {}: {}", name(), e.toString());
        }
    }

    /**
     * For a task that the page cache mostly answers, and that syncs only if it finds damage. While such tasks are quick,
     * two at a time run on their callers' own threads, since the way to another and back would take longer than the task.
     */
    public <T extends @Nullable Object> T callBriefly(Task<T> task) throws IOException {
        return callIn(brief, task);
    }

    /** Like {@link #callBriefly}, for a task that syncs. Only on a device as quick as memory does it stay on the caller's thread. */
    public <T extends @Nullable Object> T callToSync(Task<T> task) throws IOException {
        return callIn(syncing, task);
    }

    private <T extends @Nullable Object> T callIn(TaskTimes times, Task<T> task) throws IOException {
        Thread caller = Thread.currentThread();
        if (isInTask()) {
            return task.call();
        }
        if (times.areQuick()
                && caller.isVirtual()
                && !caller.isInterrupted()
                && !hasFinishedNothingFor(timeouts.stuck)
                && visitors.getAndUpdate(count -> Math.min(count + 1, MAX_VISITORS)) < MAX_VISITORS) {
            running.put(caller, System.nanoTime());
            try (CarrierThreads.Loan _ = CarrierThreads.borrow()) {
                return times.of(task);
            } finally {
                running.remove(caller);
                visitors.decrementAndGet();
            }
        }
        return call(() -> times.of(task));
    }

    /** Whether this thread waits for a task that is stuck, or may be in a call that has hung. */
    boolean holdsUp(Thread caller) {
        Long began = running.get(caller);
        return (began != null && isOlder(began, timeouts.stuck)) || hasInlineCallOlderThan(timeouts.stuck);
    }

    boolean hasTaskOlderThan(Duration age) {
        return running.values().stream().anyMatch(began -> isOlder(began, age)) || hasInlineCallOlderThan(age);
    }

    private boolean hasInlineCallOlderThan(Duration age) {
        return probes.hasCallOlderThan(age) || closes.hasCallOlderThan(age);
    }

    private boolean turnsTasksAway() {
        return hasFinishedNothingFor(
                outstanding.get() > threadCount + MAX_WAITING_IN_STALL ? timeouts.stall : timeouts.stuck);
    }

    private boolean hasFinishedNothingFor(Duration time) {
        int all = threadCount + visitors.get();
        // They are counted, since tasks end meanwhile, and "all of none" would pass for stuck.
        return running.size() >= all
                && running.values().stream()
                                .filter(began -> isOlder(began, time))
                                .count()
                        >= all;
    }

    private static boolean isOlder(long nanoTime, Duration age) {
        return System.nanoTime() - nanoTime > age.toNanos();
    }

    private DiskUnavailableException stuck() {
        return silentFor(hasFinishedNothingFor(timeouts.stuck) ? timeouts.stuck : timeouts.stall);
    }

    private DiskUnavailableException silentFor(Duration time) {
        return new DiskUnavailableException("device " + name() + " has not answered for " + time.toSeconds()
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
                    if (turnsTasksAway() && threads.remove(queued)) {
                        throw stuck();
                    }
                } catch (InterruptedException e) {
                    interrupted = true;
                }
            }
        } catch (ExecutionException e) {
            throw causeOf(e);
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private static IOException causeOf(ExecutionException e) {
        return switch (e.getCause()) {
            case IOException failure -> failure;
            case RuntimeException failure -> throw failure;
            case Error failure -> throw failure;
            case null, default -> throw new IllegalStateException(e);
        };
    }

    void shutdown() {
        threads.shutdown();
    }
}
