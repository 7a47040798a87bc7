package org.needletail.diskfile.records;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.node.disk.Flock;
import org.needletail.node.disk.Folders;
import org.needletail.node.disk.RecentCheck;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * {@code DEVICE/records}: keeps the store in it open for one process, and opens it again after a failure or a change of
 * disk. Its methods belong on the disk's threads.
 */
final class StoreOpener {
    static final String NAME = "records";

    private static final Logger LOG = LoggerFactory.getLogger(StoreOpener.class);

    private final Disk disk;
    private final Path root;
    private final Path path;
    private final Path lockFile;
    private final Ballast ballast;
    private final StoreRecovery recovery;
    private final ReentrantLock opening = new ReentrantLock();
    private final RecentCheck placeCheck = new RecentCheck();
    private volatile @Nullable Open open;
    private volatile boolean isClosed;
    private @Nullable Flock lock;

    /** {@code identity} tells its files from any that may take their place. */
    private record Open(RecordStore store, @Nullable Object identity) {}

    /** {@code onLoss} hears of it before records are given up. */
    StoreOpener(Disk disk, Supplier<Engine> engine, Runnable onLoss) {
        this.disk = disk;
        root = disk.root().resolve(NAME);
        path = storeOn(disk.root());
        lockFile = path.resolve("LOCK");
        ballast = new Ballast(disk, root);
        recovery = new StoreRecovery(disk, path, ballast, engine, onLoss);
    }

    static Path storeOn(Path device) {
        return device.resolve(NAME).resolve("store");
    }

    Ballast ballast() {
        return ballast;
    }

    /** Without a look at the disk, on any thread. */
    @Nullable
    RecordStore ifOpen() {
        Open known = open;
        return known == null || known.store.isRetired() ? null : known.store;
    }

    /**
     * Null if there is none, and none is to be made.
     *
     * @param isExpected whether the device has had a store, so that its absence is a loss
     */
    @Nullable
    RecordStore get(boolean create, Disk.Task<Boolean> isExpected) throws IOException {
        Open known = open;
        if (known != null && isUsable(known)) {
            return known.store;
        }
        opening.lock();
        try {
            known = open;
            return known != null && isUsable(known) ? known.store : reopen(known, create, isExpected);
        } catch (DiskUnavailableException e) {
            throw e;
        } catch (IOException e) {
            throw unavailable("cannot be opened: " + e);
        } finally {
            opening.unlock();
        }
    }

    /** A disk may be emptied or replaced at any time, while the files that are open go on working. */
    private boolean isUsable(Open known) throws IOException {
        if (known.store.isRetired()) {
            return false;
        }
        if (placeCheck.stands()) {
            return true;
        }
        boolean isUsable =
                Objects.equals(known.identity, identity()) && !(known.store.isReadOnly() && recovery.mayWrite());
        if (isUsable) {
            placeCheck.passed();
        }
        return isUsable;
    }

    private @Nullable Object identity() throws IOException {
        try {
            return Files.readAttributes(lockFile, BasicFileAttributes.class).fileKey();
        } catch (NoSuchFileException gone) {
            return null;
        }
    }

    private @Nullable RecordStore reopen(@Nullable Open before, boolean create, Disk.Task<Boolean> isExpected)
            throws IOException {
        if (isClosed || recovery.isSalvaging()) {
            throw unavailable(isClosed ? "have been closed" : "are being salvaged");
        }
        if (before != null) {
            recovery.learnFrom(before.store, Objects.equals(before.identity, identity()));
            awaitClosed(before.store);
            open = null;
        }
        unlock();
        if (!create && Files.notExists(path.resolve("CURRENT")) && !isExpected.call()) {
            return null;
        }
        lock = Flock.take(root.resolve("lock"), Flock.EXCLUSIVE | Flock.NO_WAIT)
                .orElseThrow(
                        () -> unavailable(
                                "are in use by another process; with disk_format = needletail one object server has a device to itself"));
        RecordStore store = recovery.openOrCreate(isExpected);
        try {
            open = new Open(store, identity());
        } catch (IOException e) {
            store.retire();
            throw e;
        }
        return store;
    }

    private void awaitClosed(RecordStore store) throws DiskUnavailableException {
        store.retire();
        if (!store.closed().copy().completeOnTimeout(false, 5, TimeUnit.SECONDS).join()) {
            throw unavailable("are still being closed");
        }
    }

    /** For a store that holds nothing. */
    void remove(RecordStore store) throws IOException {
        opening.lock();
        try {
            awaitClosed(store);
            open = null;
            // Without this file the rest is no store.
            Files.deleteIfExists(path.resolve("CURRENT"));
            Folders.removeTree(root);
            unlock();
        } finally {
            opening.unlock();
        }
    }

    private void checkpoint(RecordStore store) {
        try {
            if (!store.isReadOnly() && !store.isRetired()) {
                store.checkpoint();
            }
        } catch (IOException e) {
            LOG.debug("Closing the records of device {} without a checkpoint: {}", disk.name(), e.toString());
        }
    }

    private void unlock() {
        if (lock != null) {
            lock.close();
            lock = null;
        }
    }

    private DiskUnavailableException unavailable(String state) {
        return recovery.unavailable(state);
    }

    /** On any thread. It completes once another process may open the store. */
    CompletableFuture<Boolean> close() {
        isClosed = true;
        recovery.stop();
        return CompletableFuture.supplyAsync(
                () -> {
                    opening.lock();
                    try {
                        recovery.awaitSalvage();
                        Open last = open;
                        if (last != null) {
                            checkpoint(last.store);
                            last.store.retire();
                            last.store.closed().join();
                        }
                        unlock();
                        return true;
                    } finally {
                        opening.unlock();
                    }
                },
                Thread::startVirtualThread);
    }
}
