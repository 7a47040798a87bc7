package org.needletail.listing.database;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.Disks;

/** The connections that nobody is using just now. Those that go unused are closed, so that a disk can be unmounted. */
final class ConnectionPool implements AutoCloseable {
    private static final Duration MAX_IDLE = Duration.ofSeconds(30);

    private record Idle(Tables tables, FileStamp leftAs) {}

    private final Cache<Path, Idle> idle;
    private volatile boolean closed;

    ConnectionPool(int limit, Disks disks) {
        idle = Caffeine.newBuilder()
                .maximumSize(limit)
                .expireAfterWrite(MAX_IDLE)
                .scheduler(com.github.benmanes.caffeine.cache.Scheduler.systemScheduler())
                .executor(Runnable::run)
                .<Path, Idle>evictionListener((file, evicted, _) -> {
                    if (file != null && evicted != null) {
                        closeEvicted(disks.holding(file), evicted);
                    }
                })
                .build();
    }

    /** Takes out the file's connection, but not if the file has been replaced or changed by anyone else since. */
    @Nullable
    Tables take(Path file, FileStamp now) {
        Idle found = idle.asMap().remove(file);
        if (found != null && found.leftAs.equals(now)) {
            return found.tables;
        }
        close(found);
        return null;
    }

    void keep(Path file, Tables tables, FileStamp leftAs) {
        close(idle.asMap().put(file, new Idle(tables, leftAs)));
        if (closed) {
            drop(file);
        }
    }

    void drop(Path file) {
        close(idle.asMap().remove(file));
    }

    /** Evictions run under the cache's lock, on a thread that may be another device's. */
    private static void closeEvicted(Disk disk, Idle connection) {
        disk.closeLater(() -> {
            try {
                // SQLite closes a file under a lock that all databases share. A device that has hung stops here
                // instead.
                var _ = disk.store().getUsableSpace();
            } finally {
                close(connection);
            }
        });
    }

    private static void close(@Nullable Idle connection) {
        if (connection != null) {
            connection.tables.close();
        }
    }

    @Override
    public void close() {
        closed = true;
        idle.asMap().keySet().forEach(this::drop);
        idle.cleanUp();
    }
}
