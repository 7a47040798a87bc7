package org.needletail.object.server;

import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.needletail.object.diskfile.ObjectFolder;

/**
 * Lets a POST have its object to itself, since its file carries on the lifepoints that it read. PUTs and DELETEs wait
 * only for POSTs. Never taken on a disk's threads, which the holder needs.
 */
final class ObjectLocks {
    private final Map<Path, Users> inUse = new ConcurrentHashMap<>();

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

    Held toAmend(ObjectFolder folder) {
        return take(folder.path(), ReadWriteLock::writeLock);
    }

    Held toReplace(ObjectFolder folder) {
        return take(folder.path(), ReadWriteLock::readLock);
    }

    private Held take(Path object, Function<ReadWriteLock, Lock> side) {
        Users users = inUse.merge(
                object, new Users(new ReentrantReadWriteLock(), 1), (old, _) -> new Users(old.lock, old.count + 1));
        Lock lock = side.apply(users.lock);
        lock.lock();
        return new Held(() -> {
            lock.unlock();
            inUse.computeIfPresent(object, (_, old) -> old.count == 1 ? null : new Users(old.lock, old.count - 1));
        });
    }
}
