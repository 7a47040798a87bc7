package org.needletail.diskfile.records;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Flock;
import org.needletail.node.disk.Folders;
import org.needletail.node.disk.NativeAccess;
import org.needletail.node.disk.RecentCheck;
import org.rocksdb.RocksDBException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * {@code DEVICE/records}: opens the store in it, and again after a failure. One that is damaged is salvaged, and one
 * that cannot be opened is set aside. Its methods belong on the disk's threads.
 */
final class StoreOpener {
    static final String NAME = "records";

    private static final Logger LOG = LoggerFactory.getLogger(StoreOpener.class);

    /** After the engine has failed on a disk that seems to work. */
    private static final Duration RETRY = Duration.ofSeconds(10);

    /** So many in a row, and they count as damage. */
    private static final int MEDIA_ERRORS = 3;

    private final Disk disk;
    private final Supplier<Engine> engine;
    private final Runnable onLoss;
    private final Path root;
    private final Path path;
    private final Path lockFile;
    private final Ballast ballast;
    private final ReentrantLock opening = new ReentrantLock();
    private final RecentCheck placeCheck = new RecentCheck();
    private volatile @Nullable Open open;
    private volatile boolean isClosed;
    private volatile long retryAt = System.nanoTime();
    private volatile @Nullable CompletableFuture<Boolean> salvage;
    private @Nullable Flock lock;
    private @Nullable String refusal;
    private boolean isDamaged;
    private boolean isUnreadable;

    /** Then the log may be only in the page cache, whatever a later sync says. */
    private boolean hasFailedToSync;

    private int mediaErrors;
    private boolean hasThreads;

    /** {@code identity} tells its files from any that may take their place. */
    private record Open(RecordStore store, @Nullable Object identity) {}

    /** {@code onLoss} hears of it before records are given up. */
    StoreOpener(Disk disk, Supplier<Engine> engine, Runnable onLoss) {
        this.disk = disk;
        this.engine = engine;
        this.onLoss = onLoss;
        root = disk.root().resolve(NAME);
        path = storeOn(disk.root());
        lockFile = path.resolve("LOCK");
        ballast = new Ballast(disk, root);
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
        boolean isUsable = Objects.equals(known.identity, identity()) && !(known.store.isReadOnly() && mayWrite());
        if (isUsable) {
            placeCheck.passed();
        }
        return isUsable;
    }

    private boolean mayWrite() {
        return System.nanoTime() - retryAt >= 0 && ballast.makesDiskWritable();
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
        CompletableFuture<Boolean> underWay = salvage;
        if (isClosed || (underWay != null && !underWay.isDone())) {
            throw unavailable(isClosed ? "have been closed" : "are being salvaged");
        }
        if (before != null) {
            isDamaged = (isDamaged || before.store.isDamaged()) && Objects.equals(before.identity, identity());
            hasFailedToSync |= before.store.hasFailedToSync();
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
        RecordStore store = openOrCreate(isExpected);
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

    private RecordStore openOrCreate(Disk.Task<Boolean> isExpected) throws IOException {
        if (!hasThreads) {
            engine.get().addDevice();
            hasThreads = true;
        }
        var copy = new Salvage(disk, engine.get(), path);
        copy.removeUnfinished();
        if (!mayWrite()) {
            return openToRead(System.nanoTime() - retryAt < 0 ? refusal : "the disk takes no writes");
        }
        copy.finishInterrupted();
        if (Files.notExists(path.resolve("CURRENT"))
                && (ManifestRepair.tablesAndLogs(path).isEmpty() || !isExpected.call())) {
            return create(isExpected.call() ? "it is missing" : null);
        }
        syncLogs();
        if (isDamaged || ManifestState.of(path) == ManifestState.DAMAGED) {
            return salvage(copy, isDamaged ? "a block is damaged" : "the list of its tables is damaged");
        }
        try {
            return openToWrite();
        } catch (RocksDBException e) {
            // A loose cable gives an error of the medium too.
            boolean mayPass = Engine.isDamage(e) && !Engine.isCorruption(e) && ++mediaErrors % MEDIA_ERRORS != 0;
            return mayPass || !Engine.isDamageOrLoss(e) ? refused(e.getMessage()) : mend(copy, e.getMessage());
        }
    }

    private RecordStore openToWrite() throws IOException, RocksDBException {
        long logs = 0;
        for (Path log : logs()) {
            logs += Files.size(log);
        }
        var store = new RecordStore(
                disk,
                engine.get(),
                path,
                disk.store().getUsableSpace() > 2 * logs ? Engine.Mode.USUAL : Engine.Mode.CRAMPED);
        mediaErrors = 0;
        hasFailedToSync = false;
        return store;
    }

    private RecordStore mend(Salvage copy, @Nullable String cause) throws IOException {
        LOG.error(
                "The records of device {} are damaged, and repair will bring back what is lost: {}",
                disk.name(),
                cause);
        onLoss.run();
        try {
            return copy.mendLog() ? openToWrite() : salvage(copy, cause);
        } catch (RocksDBException e) {
            return Engine.isDamageOrLoss(e) ? salvage(copy, e.getMessage()) : refused(e.getMessage());
        }
    }

    private List<Path> logs() throws IOException {
        return Folders.entries(path).stream()
                .filter(file -> Folders.nameOf(file).endsWith(".log"))
                .toList();
    }

    /** A process that was killed may have written more than it had synced. */
    private void syncLogs() throws IOException {
        for (Path log : logs()) {
            DurableFiles.sync(log);
        }
    }

    /** {@code loss} tells what has become of the one that was here; null if there has been none. */
    private RecordStore create(@Nullable String loss) throws IOException {
        if (loss != null) {
            LOG.error(
                    "Device {} has lost its store of records, since {}. Repair will refill it, if other devices have copies.",
                    disk.name(),
                    loss);
            onLoss.run();
        }
        if (!Folders.entries(path).isEmpty()) {
            Salvage.setAside(disk, path, "it cannot be opened");
        }
        isDamaged = false;
        DurableFiles.createFolders(path);
        DurableFiles.syncFolders(disk.root(), root);
        ballast.keep(0);
        try {
            return new RecordStore(disk, engine.get(), path, Engine.Mode.CREATE);
        } catch (RocksDBException e) {
            throw unavailable("cannot be made: " + e.getMessage());
        }
    }

    private RecordStore refused(@Nullable String cause) throws IOException {
        retryAt = System.nanoTime() + RETRY.toNanos();
        refusal = cause;
        return openToRead(cause);
    }

    private RecordStore openToRead(@Nullable String cause) throws IOException {
        NativeAccess.announce(NativeAccess.Kind.READ, path);
        if (isUnreadable && System.nanoTime() - retryAt < 0) {
            throw unavailable("cannot be opened: " + cause);
        }
        try {
            RecordStore store = openReadOnly();
            isUnreadable = false;
            LOG.error("The records of device {} can only be read: {}", disk.name(), cause);
            return store;
        } catch (RocksDBException e) {
            isUnreadable = true;
            throw unavailable("cannot be opened: " + cause);
        }
    }

    private RecordStore openReadOnly() throws RocksDBException {
        try {
            if (!hasFailedToSync && ManifestState.of(path) == ManifestState.SOUND) {
                syncLogs();
                return new RecordStore(disk, engine.get(), path, Engine.Mode.READ_ONLY);
            }
        } catch (IOException | RocksDBException e) {
            LOG.debug("The log of device {} cannot be vouched for: {}", disk.name(), e.toString());
        }
        return new RecordStore(disk, engine.get(), path, Engine.Mode.READ_UNSURE);
    }

    /** It may take hours, so a request waits only a moment for it. */
    private RecordStore salvage(Salvage copy, @Nullable String cause) throws IOException {
        if (!copy.hasRoom()) {
            return refused(cause + ", and there is no room to copy what is sound; free some, or replace the disk");
        }
        LOG.error("Salvaging the records of device {}: {}", disk.name(), cause);
        onLoss.run();
        isDamaged = false;
        refusal = cause;
        CompletableFuture<Boolean> done = CompletableFuture.supplyAsync(
                () -> runOrPause(copy), Thread.ofPlatform().daemon().name("salvage-" + disk.name())::start);
        salvage = done;
        if (!done.copy().completeOnTimeout(false, 2, TimeUnit.SECONDS).join()) {
            if (done.isDone()) {
                return openToRead(cause);
            }
            throw unavailable("are being salvaged");
        }
        try {
            return Files.notExists(path) ? create("it cannot be opened") : openToWrite();
        } catch (RocksDBException e) {
            return refused(e.getMessage());
        }
    }

    /** After a failure the store is left to be read for at least as long as the attempt took. */
    private boolean runOrPause(Salvage copy) {
        long start = System.nanoTime();
        boolean isDone = copy.run(() -> isClosed);
        if (!isDone) {
            retryAt = System.nanoTime() + Math.max(RETRY.toNanos(), System.nanoTime() - start);
        }
        return isDone;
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
        return new DiskUnavailableException("the records of device " + disk.name() + " " + state);
    }

    /** On any thread. It completes once another process may open the store. */
    CompletableFuture<Boolean> close() {
        isClosed = true;
        return CompletableFuture.supplyAsync(
                () -> {
                    opening.lock();
                    try {
                        Optional.ofNullable(salvage).ifPresent(CompletableFuture::join);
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
