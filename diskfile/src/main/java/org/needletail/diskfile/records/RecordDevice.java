package org.needletail.diskfile.records;

import static java.util.Objects.requireNonNull;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.FormatFile;
import org.needletail.diskfile.Partition;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Folders;

/** Which policies have records on one device. Methods that throw {@link IOException} belong on the disk's threads. */
final class RecordDevice {
    /** Another disk may be mounted in a device's place at any time, but not within this. */
    private static final long TRUSTED_NANOS = 1_000_000_000;

    final RecordFormat format;

    private final Disk disk;
    private final StoreOpener folder;
    private final Compaction compaction = new Compaction();
    private final Set<Partition> underRepair = ConcurrentHashMap.newKeySet();
    private final Map<Integer, Look> looks = new ConcurrentHashMap<>();

    /** What was found of a policy's {@link FormatFile}, and with which store. */
    private record Look(boolean exists, @Nullable RecordStore store, long nanos) {
        boolean isFresh() {
            return System.nanoTime() - nanos < TRUSTED_NANOS;
        }
    }

    RecordDevice(RecordFormat format, Disk disk, StoreOpener folder) {
        this.format = format;
        this.disk = disk;
        this.folder = folder;
    }

    /** Any thread may ask. */
    boolean mayHaveRecords(Policy policy) {
        if (format.writesRecords(policy) || policy.isLayout()) {
            return !policy.isLayout();
        }
        Look look = looks.get(policy.index());
        if (look != null && look.isFresh()) {
            return look.exists;
        }
        try {
            boolean exists = disk.probe(() -> hasFormatFile(policy));
            looks.put(policy.index(), new Look(exists, null, System.nanoTime()));
            return exists;
        } catch (IOException hung) {
            return look == null || look.exists;
        }
    }

    private boolean hasFormatFile(Policy policy) {
        return Files.exists(FormatFile.folderOf(disk, policy).resolve(FormatFile.NAME));
    }

    private boolean hasAnyFormatFile() throws IOException {
        return Folders.entries(disk.root()).stream()
                .anyMatch(entry ->
                        Folders.nameOf(entry).startsWith("objects") && Files.exists(entry.resolve(FormatFile.NAME)));
    }

    /** Null if the device has no store. It leaves a blank device blank. */
    @Nullable
    RecordStore forReading(Policy policy) throws IOException {
        RecordStore store = folder.get(false, this::hasAnyFormatFile);
        if (store != null) {
            checkFormatFile(policy, store, false);
        }
        return store;
    }

    RecordStore forWriting(Policy policy) throws IOException {
        RecordStore store = requireNonNull(folder.get(true, this::hasAnyFormatFile));
        prepare(policy, store);
        return store;
    }

    /** Before a write to a store that has been got for reading. */
    void prepare(Policy policy, RecordStore store) throws IOException {
        checkFormatFile(policy, store, format.writesRecords(policy));
    }

    private void checkFormatFile(Policy policy, RecordStore store, boolean create) throws IOException {
        Look look = looks.get(policy.index());
        if (look != null && store.equals(look.store) && look.isFresh() && (look.exists || !create)) {
            return;
        }
        synchronized (this) {
            Path data = FormatFile.folderOf(disk, policy);
            FormatFile found = FormatFile.read(data).orElse(null);
            if (found != null && !found.fits(format.setup.hasher())) {
                throw new DiskUnavailableException(
                        "device " + disk.name() + " was written with another hash prefix or suffix; check swift.conf");
            }
            try {
                if (found == null && create) {
                    // What the heads say of the folders is from an earlier time in this format.
                    store.scan(Keys.policy(Keys.INDEXED, policy.index()), (key, _) -> store.flag(key, false));
                    store.sync();
                    FormatFile.of(Folders.list(data).isEmpty(), format.setup.hasher())
                            .write(disk, policy);
                } else if (found != null
                        && found.isConverted()
                        && !format.writesRecords(policy)
                        && !store.isReadOnly()) {
                    FormatFile.of(false, format.setup.hasher()).write(disk, policy);
                }
            } catch (IOException e) {
                throw new DiskUnavailableException("cannot write to device " + disk.name() + ": " + e, e);
            }
            looks.put(policy.index(), new Look(found != null || create, store, System.nanoTime()));
        }
    }

    /** Only one process has the store, so this needs no file. */
    Optional<Closeable> tryLockForRepair(Partition partition) {
        return underRepair.add(partition) ? Optional.of(() -> underRepair.remove(partition)) : Optional.empty();
    }

    boolean isConverting(Policy policy) throws IOException {
        Path data = FormatFile.folderOf(disk, policy);
        Optional<FormatFile> found = FormatFile.read(data);
        if (!format.writesRecords(policy)) {
            return found.isPresent();
        }
        return found.isPresent()
                ? !found.get().isConverted()
                : !Folders.list(data).isEmpty();
    }

    void finishConversion(Policy policy) throws IOException {
        RecordStore store = forWriting(policy);
        if (format.writesRecords(policy)) {
            FormatFile.of(true, format.setup.hasher()).write(disk, policy);
            return;
        }
        store.scan(Keys.policy(Keys.HEAD, policy.index()), (key, value) -> {
            if (Head.decode(value).hasRecords()) {
                throw new IOException("object " + Keys.hashIn(key) + " still has records");
            }
        });
        for (Partition partition : format.files.partitions(disk, policy)) {
            format.files.partition(disk, policy, partition.number()).discardHashes();
        }
        store.sync();
        synchronized (this) {
            Path data = FormatFile.folderOf(disk, policy);
            Files.deleteIfExists(data.resolve(FormatFile.NAME));
            DurableFiles.sync(data);
            looks.remove(policy.index());
        }
    }

    /** Any thread may ask. */
    @Nullable
    RecordStore ifOpen() {
        return folder.ifOpen();
    }

    long headroom() {
        RecordStore store = folder.ifOpen();
        return store == null ? 0 : Compaction.headroom(store);
    }

    /** Not on the disk's threads. A store that no policy needs any more is removed. */
    void compact() throws IOException {
        RecordStore store = disk.<@Nullable RecordStore>call(() -> folder.get(false, this::hasAnyFormatFile));
        if (store == null || store.isReadOnly()) {
            return;
        }
        if (format.setup.policies().all().stream().noneMatch(format::writesRecords)
                && disk.call(() -> !hasAnyFormatFile() && !hasRecords(store))) {
            disk.run(() -> folder.remove(store));
            return;
        }
        boolean isDone = compaction.run(disk, store);
        disk.run(() -> {
            store.checkpoint();
            folder.ballast().keep(store.size().get());
        });
        if (!isDone) {
            throw new IOException(
                    "device " + disk.name() + " is too full to give back the room of deleted records; free "
                            + Math.ceilDiv(Compaction.headroom(store), 1 << 20) + " MiB on it");
        }
    }

    private static boolean hasRecords(RecordStore store) throws IOException {
        var found = new AtomicBoolean();
        store.scan(
                new byte[] {Keys.HEAD},
                (_, value) -> found.compareAndSet(false, Head.decode(value).hasRecords()));
        return found.get();
    }

    CompletableFuture<Boolean> close() {
        return folder.close();
    }
}
