package org.needletail.diskfile.records;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Folders;
import org.needletail.node.disk.NativeAccess;
import org.rocksdb.RocksDBException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Gets a working store from what is on a disk. One that is damaged is salvaged, one that cannot be opened is set aside,
 * and one that cannot be written is opened to be read. It is called under {@link StoreOpener}'s lock.
 */
final class StoreRecovery {
    private static final Logger LOG = LoggerFactory.getLogger(StoreRecovery.class);

    /** After the engine has failed on a disk that seems to work. */
    private static final Duration RETRY = Duration.ofSeconds(10);

    /** So many in a row, and they count as damage. */
    private static final int MEDIA_ERRORS = 3;

    private final Disk disk;
    private final Path path;
    private final Ballast ballast;
    private final Supplier<Engine> engine;
    private final Runnable onLoss;
    private volatile boolean isStopping;
    private volatile long retryAt = System.nanoTime();
    private volatile @Nullable CompletableFuture<Boolean> salvage;
    private @Nullable String refusal;
    private boolean isDamaged;
    private boolean isUnreadable;

    /** Then the log may be only in the page cache, whatever a later sync says. */
    private boolean hasFailedToSync;

    private int mediaErrors;
    private boolean hasThreads;

    StoreRecovery(Disk disk, Path path, Ballast ballast, Supplier<Engine> engine, Runnable onLoss) {
        this.disk = disk;
        this.path = path;
        this.ballast = ballast;
        this.engine = engine;
        this.onLoss = onLoss;
    }

    /** Notes how the last store has failed. Its damage is no matter once other files have taken the place of its own. */
    void learnFrom(RecordStore last, boolean hasSameFiles) {
        isDamaged = (isDamaged || last.isDamaged()) && hasSameFiles;
        hasFailedToSync |= last.hasFailedToSync();
    }

    /** It needs no lock. */
    boolean mayWrite() {
        return System.nanoTime() - retryAt >= 0 && ballast.makesDiskWritable();
    }

    /** See {@link StoreOpener#get}. */
    RecordStore openOrCreate(Disk.Task<Boolean> isExpected) throws IOException {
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
        DurableFiles.syncFolders(disk.root(), DurableFiles.parent(path));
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
        boolean isDone = copy.run(() -> isStopping);
        if (!isDone) {
            retryAt = System.nanoTime() + Math.max(RETRY.toNanos(), System.nanoTime() - start);
        }
        return isDone;
    }

    boolean isSalvaging() {
        CompletableFuture<Boolean> last = salvage;
        return last != null && !last.isDone();
    }

    /** Cuts a salvage short. It needs no lock. */
    void stop() {
        isStopping = true;
    }

    void awaitSalvage() {
        Optional.ofNullable(salvage).ifPresent(CompletableFuture::join);
    }

    DiskUnavailableException unavailable(String state) {
        return new DiskUnavailableException("the records of device " + disk.name() + " " + state);
    }
}
