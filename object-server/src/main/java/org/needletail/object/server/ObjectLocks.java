package org.needletail.object.server;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.needletail.diskfile.DiskFile;

/**
 * Lets a POST have its object to itself, since its file carries on the protection that it read. PUTs and DELETEs wait
 * only for POSTs. Never taken on a disk's threads, which the holder needs.
 */
final class ObjectLocks {
    private final Map<DiskFile, Users> inUse = new ConcurrentHashMap<>();

    private record Users(ReadWriteLock lock, int count) {}

    /** May be released early, so that nobody waits for the listing. */
    static final class Held implements AutoCloseable {
        private @Nullable Runnable unlock;

        private Held(Runnable unlock) {
            this.unlock = unlock;
        }

        void release() {
            if (unlock != null) {
                unlock.run();
                unlock = null;
            }
        }

        @Override
        public void close() {
            release();
        }
    }

    Held toAmend(DiskFile folder) {
        return take(folder, ReadWriteLock::writeLock);
    }

    Held toReplace(DiskFile folder) {
        return take(folder, ReadWriteLock::readLock);
    }

    private Held take(DiskFile object, Function<ReadWriteLock, Lock> side) {
        Users users = inUse.merge(
                object, new Users(new ReentrantReadWriteLock(), 1), (old, _) -> new Users(old.lock, old.count + 1));
        Lock lock = side.apply(users.lock);
        lock.lock();
        return new Held(() -> {
            lock.unlock();
            inUse.computeIfPresent(object, (_, old) -> old.count == 1 ? null : new Users(old.lock, old.count - 1));
        });
    }

    /** Whether a write may have put a file in place that it has yet to sync. */
    boolean isHeld(DiskFile object) {
        return !inUse.isEmpty() && inUse.containsKey(object);
    }
}
