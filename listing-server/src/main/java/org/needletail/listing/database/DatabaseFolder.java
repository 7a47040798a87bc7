package org.needletail.listing.database;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Flock;
import org.needletail.node.disk.Folders;
import org.needletail.node.disk.MediaErrors;
import org.needletail.node.disk.PageCache;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A database's folder. Whoever changes anything in it, in any process, holds its lock. It blocks on the disk. */
final class DatabaseFolder {
    private static final Logger LOG = LoggerFactory.getLogger(DatabaseFolder.class);
    private static final String LOCK = ".lock";
    private static final Duration LOCK_POLL = Duration.ofMillis(1);

    private final DatabaseLocation location;
    private final Path file;

    /** Lets this process's threads queue for the lock, and not poll. */
    private final ReentrantLock queue = new ReentrantLock();

    private final Runnable beforeQuarantine;

    DatabaseFolder(DatabaseLocation location, Runnable beforeQuarantine) {
        this.beforeQuarantine = beforeQuarantine;
        this.location = location;
        file = location.folder().resolve(location.fileName());
    }

    Path file() {
        return file;
    }

    /** The file as it is now, or throws if there is none. */
    FileStamp stamp() throws IOException {
        FileStamp stamp = FileStamp.of(file);
        if (stamp == null) {
            refuseShardFiles();
            throw missing();
        }
        return stamp;
    }

    /** Once sharding has begun, the container's state is in {@code HASH_EPOCH.db}. */
    void refuseShardFiles() throws IOException {
        for (String name : Folders.list(folder())) {
            if (name.startsWith(location.hash() + '_') && name.endsWith(".db")) {
                throw DatabaseException.sharded(file.resolveSibling(name));
            }
        }
    }

    <T> T locked(Disk.Task<T> task) throws IOException {
        // Locking makes the folder, which a mere question about a missing database must not.
        if (!Files.isDirectory(folder())) {
            throw missing();
        }
        queue.lock();
        try (Flock _ = lock()) {
            return task.call();
        } finally {
            queue.unlock();
        }
    }

    private Flock lock() throws IOException {
        for (long deadline = System.nanoTime() + Database.LOCK_WAIT.toNanos(); deadline - System.nanoTime() > 0; ) {
            Optional<Flock> lock = Flock.take(file.resolveSibling(LOCK), Flock.EXCLUSIVE | Flock.NO_WAIT);
            if (lock.isPresent()) {
                return lock.get();
            }
            LockSupport.parkNanos(LOCK_POLL.toNanos());
        }
        throw DatabaseException.busy(file);
    }

    /** Moves a synced database into place, unless one is there. */
    boolean install(Path source) throws IOException {
        try (Flock _ = lock()) {
            return installIfAbsent(source);
        }
    }

    private boolean installIfAbsent(Path source) throws IOException {
        if (Files.exists(file)) {
            return false;
        }
        refuseShardFiles();
        // SQLite would roll an earlier database's journal back into this one.
        Files.deleteIfExists(file.resolveSibling(location.fileName() + "-journal"));
        DurableFiles.moveIntoPlace(location.disk().root(), source, file);
        return true;
    }

    /** Sets the folder aside, unless the file that was found damaged has been replaced since. */
    boolean quarantine(FileStamp damaged, @Nullable String why) throws IOException {
        return locked(() -> {
            if (!damaged.isSameFile(FileStamp.of(file))) {
                return false;
            }
            beforeQuarantine.run();
            Path aside = DatabaseQuarantine.placeFor(location.kind(), location.disk(), folder());
            DurableFiles.rename(folder(), aside);
            // It tells unquarantine how long the folder has lain here.
            Files.setLastModifiedTime(aside, FileTime.from(Instant.now()));
            LOG.error("{}. It was moved to {}, and replication will bring a new one", why, aside);
            return true;
        });
    }

    /** Moves the folder into another of the device. The caller holds the lock. */
    Path setAside(Path area) throws IOException {
        Path aside = DatabaseQuarantine.placeIn(area, folder());
        DurableFiles.moveIntoPlace(location.disk().root(), folder(), aside);
        DurableFiles.sync(DurableFiles.parent(folder()));
        return aside;
    }

    /** Closing a file drops SQLite's locks on it, so this and {@link #isReadable} keep writers out. */
    void dropFromCache() throws IOException {
        var _ = locked(() -> {
            PageCache.drop(file);
            return true;
        });
    }

    /** False if the disk says that the file is damaged, which SQLite does not tell from other failures. */
    boolean isReadable() throws IOException {
        return locked(() -> {
            try (InputStream in = Files.newInputStream(file)) {
                in.transferTo(OutputStream.nullOutputStream());
                return true;
            } catch (IOException e) {
                return !MediaErrors.isMediaError(e);
            }
        });
    }

    /** Removes the folder, and those above it that are then empty. The caller holds the lock. */
    void remove() throws IOException {
        Files.deleteIfExists(file);
        for (String name : Folders.list(folder())) {
            if (!name.equals(LOCK)) {
                Files.deleteIfExists(file.resolveSibling(name));
            }
        }
        Files.deleteIfExists(file.resolveSibling(LOCK));
        Path suffix = DurableFiles.parent(folder());
        var _ = Folders.removeIfEmpty(folder())
                && Folders.removeIfEmpty(suffix)
                && Folders.removeIfEmpty(DurableFiles.parent(suffix));
    }

    boolean removeIfVacant() throws IOException {
        return locked(() -> {
            boolean vacant = Folders.list(folder()).equals(List.of(LOCK));
            if (vacant) {
                remove();
            }
            return vacant;
        });
    }

    private Path folder() {
        return DurableFiles.parent(file);
    }

    private DatabaseException missing() {
        return new DatabaseException(DatabaseException.Reason.MISSING, file + " does not exist", null);
    }
}
