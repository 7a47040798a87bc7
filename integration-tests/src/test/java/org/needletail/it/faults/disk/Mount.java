package org.needletail.it.faults.disk;

import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import org.needletail.node.disk.Disk;

/** One process's way to its node's {@link Storage}. Once the process is killed, nothing gets through. */
public final class Mount {
    private static final Duration SLOW_SYNC = Duration.ofMillis(1);
    private static final Duration LONGEST_DEATH = Duration.ofSeconds(60);

    private final Storage storage;
    private final FaultyProvider provider;
    private final Set<Thread> diskThreads = ConcurrentHashMap.newKeySet();
    private volatile boolean killed;

    Mount(Storage storage, Tree tree) {
        this.storage = storage;
        provider = new FaultyProvider(this, tree);
    }

    /** The same place, as the process is to see it. Every path that is made from this one is so too. */
    public Path wrap(Path real) {
        return provider.wrap(real);
    }

    public void kill() {
        killed = true;
    }

    /** SQLite goes round this file system, so a thread of a killed process may still be finishing a transaction. */
    public void awaitDiskThreads() throws InterruptedException {
        for (Thread thread : diskThreads) {
            if (!thread.join(LONGEST_DEATH)) {
                throw new IllegalStateException(thread + " hangs at " + Arrays.toString(thread.getStackTrace()));
            }
        }
    }

    void admit(Access access, Path path) throws IOException {
        if (Thread.currentThread().getName().startsWith("disk-")) {
            diskThreads.add(Thread.currentThread());
        }
        String refusal = killed
                ? "The process is dead"
                : storage.inaccessible.getOrDefault(
                        path, storage.conditionAt(path).refusalOf(access));
        if (refusal != null) {
            throw new FileSystemException(path.toString(), null, refusal);
        }
    }

    /** Operations take turns, so a fault falls between two of them. */
    <T> T perform(Access access, Path path, Disk.Task<T> operation) throws IOException {
        if (access == Access.SYNC && storage.conditionAt(path) == DiskState.SLOW) {
            LockSupport.parkNanos(SLOW_SYNC.toNanos());
        }
        synchronized (storage) {
            if (access != Access.READ && !killed) {
                storage.step();
            }
            admit(access, path);
            if (access == Access.READ && storage.unreadable.containsKey(path)) {
                throw new FileSystemException(path.toString(), null, storage.unreadable.get(path));
            }
            return operation.call();
        }
    }

    void run(Access access, Path path, Disk.Action operation) throws IOException {
        var _ = perform(access, path, () -> {
            operation.run();
            return true;
        });
    }

    boolean isFull(Path path) {
        return storage.conditionAt(path) == DiskState.FULL;
    }
}
