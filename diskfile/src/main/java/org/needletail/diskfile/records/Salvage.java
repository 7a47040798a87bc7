package org.needletail.diskfile.records;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;
import org.needletail.diskfile.Quarantine;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Folders;
import org.rocksdb.ColumnFamilyHandle;
import org.rocksdb.FlushOptions;
import org.rocksdb.LiveFileMetaData;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.WriteOptions;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Copies what can be read of a damaged store into a new one, which takes its place. The old one goes to the quarantine.
 * Each table is walked by itself, so that a bad block in one hides nothing in the others.
 */
record Salvage(Disk disk, Engine engine, Path store) {
    private static final Logger LOG = LoggerFactory.getLogger(Salvage.class);

    private Path draft() {
        return store.resolveSibling("salvaging");
    }

    private Path repaired() {
        return store.resolveSibling("repairing");
    }

    private Path finished() {
        return store.resolveSibling("salvaged");
    }

    boolean hasRoom() throws IOException {
        long size = 0;
        for (Path file : Folders.entries(store)) {
            size += Files.size(file);
        }
        // Rebuilding a manifest rewrites the index too.
        return disk.store().getUsableSpace() > size + Math.max(size / 4, Math.min(size, Engine.WORKING_ROOM));
    }

    /** Tells whether the damaged store is out of the way. A failure is logged. */
    boolean run(BooleanSupplier isStopping) {
        try {
            if (copy(isStopping)) {
                DurableFiles.moveIntoPlace(disk.root(), draft(), finished());
                finishInterrupted();
            } else {
                setAside(disk, store, "it cannot be opened");
            }
            return true;
        } catch (IOException | RocksDBException e) {
            LOG.error("Cannot salvage the records of device {}: {}", disk.name(), e.toString());
            return false;
        } finally {
            removeUnfinished();
        }
    }

    /** Puts a copy in place that is complete. */
    void finishInterrupted() throws IOException {
        if (Files.exists(finished())) {
            if (Files.exists(store)) {
                setAside(disk, store, "it is damaged. What was sound in it has been copied");
            }
            DurableFiles.moveIntoPlace(disk.root(), finished(), store);
        }
    }

    /** What a failed copy leaves may have filled the disk. */
    void removeUnfinished() {
        try {
            Folders.removeTree(draft());
            Folders.removeTree(repaired());
        } catch (IOException e) {
            LOG.warn("Cannot remove an unfinished copy of the records of device {}: {}", disk.name(), e.toString());
        }
    }

    static void setAside(Disk disk, Path store, String reason) throws IOException {
        Quarantine.moveFolder(disk, store, quarantineOn(disk), reason);
    }

    static Path quarantineOn(Disk disk) {
        return disk.root().resolve("quarantined").resolve(StoreOpener.NAME);
    }

    /** False if the store is too damaged to be opened. */
    private boolean copy(BooleanSupplier isStopping) throws IOException, RocksDBException {
        List<ColumnFamilyHandle> from = new ArrayList<>();
        List<ColumnFamilyHandle> to = new ArrayList<>();
        Folders.removeTree(draft());
        Folders.removeTree(repaired());
        RocksDB opened = openAsItIs(from);
        try {
            if (opened == null) {
                // Also for a sound manifest that names a table which is missing or cut short.
                ManifestRepair.run(engine, store, repaired());
                opened = engine.open(repaired(), Engine.Mode.DAMAGED, from);
            }
        } catch (RocksDBException e) {
            if (Engine.isDamageOrLoss(e)) {
                return false;
            }
            throw e;
        }

        try (RocksDB damaged = opened;
                RocksDB copy = engine.open(draft(), Engine.Mode.CREATE, to);
                var unlogged = new WriteOptions().setDisableWAL(true);
                var flush = new FlushOptions()) {
            // Only a head can delete an entry, so one that no head names would take up room for ever.
            var named = new EntrySet();
            forEachIn(damaged, from.getFirst(), isStopping, (key, value) -> {
                if (key[0] == Keys.HEAD) {
                    Head.decode(value).items().stream()
                            .filter(Head.Item::hasEntry)
                            .forEach(item -> named.add(item.entry()));
                }
            });
            var copied = new EntrySet();
            forEachIn(damaged, from.getLast(), isStopping, (key, value) -> {
                long entry = ByteBuffer.wrap(key).getLong();
                if (named.contains(entry)) {
                    copied.add(entry);
                    copy.put(to.getLast(), unlogged, key, value);
                }
            });
            forEachIn(damaged, from.getFirst(), isStopping, (key, value) -> {
                byte[] kept = mended(key, value, copied::contains);
                if (kept != null) {
                    copy.put(to.getFirst(), unlogged, key, kept);
                }
            });
            copy.flush(flush, to);
            return true;
        }
    }

    private @Nullable RocksDB openAsItIs(List<ColumnFamilyHandle> families) throws IOException, RocksDBException {
        try {
            return ManifestState.of(store) == ManifestState.SOUND
                    ? engine.open(store, Engine.Mode.DAMAGED, families)
                    : null;
        } catch (RocksDBException e) {
            if (Engine.isDamageOrLoss(e)) {
                return null;
            }
            throw e;
        }
    }

    /**
     * Null for what is to go. A head must not claim what is lost, or repair would never bring it back. Heads may be among
     * the lost too, so every folder is to be listed again.
     */
    private static byte @Nullable [] mended(byte[] key, byte[] value, LongPredicate exists) {
        if (key[0] != Keys.HEAD) {
            return key[0] == Keys.INDEXED ? null : value;
        }
        Head head = Head.decode(value);
        List<Head.Item> left = head.items().stream()
                .filter(item -> !item.hasEntry() || exists.test(item.entry()))
                .toList();
        return left.isEmpty() ? null : new Head(head.modifiedAt(), left).encode();
    }

    /** For damage in the log, which needs no copy. False if there is more, or the store cannot be opened. */
    boolean mendLog() throws IOException, RocksDBException {
        Set<String> tablesBefore = Set.copyOf(Folders.list(store));
        List<ColumnFamilyHandle> families = new ArrayList<>();
        try (RocksDB db = engine.open(store, Engine.Mode.DAMAGED, families);
                RocksIterator index = db.newIterator(families.getFirst(), engine.uncached);
                var flush = new FlushOptions()) {
            long lastBeforeLog = tablesOf(db, families.getLast()).stream()
                    .filter(table -> tablesBefore.contains(fileOf(table)))
                    .mapToLong(table -> ByteBuffer.wrap(table.largestKey()).getLong())
                    .max()
                    .orElse(0);
            for (index.seekToFirst(); index.isValid(); index.next()) {
                byte[] kept = mended(
                        index.key(),
                        index.value(),
                        entry -> entry <= lastBeforeLog || db.keyExists(families.getLast(), Keys.of(entry)));
                if (kept == null) {
                    db.delete(index.key());
                } else if (!Arrays.equals(kept, index.value())) {
                    db.put(index.key(), kept);
                }
            }
            index.status();
            db.flush(flush, families);
            HighWaterMark.forget(store);
            return true;
        } catch (RocksDBException e) {
            if (Engine.isDamageOrLoss(e)) {
                return false;
            }
            throw e;
        }
    }

    private interface PairVisitor {
        void visit(byte[] key, byte[] value) throws RocksDBException;
    }

    private void forEachIn(RocksDB db, ColumnFamilyHandle family, BooleanSupplier isStopping, PairVisitor visitor)
            throws IOException, RocksDBException {
        for (LiveFileMetaData table : tablesOf(db, family)) {
            new TableKeys(engine, Path.of(db.getName(), fileOf(table))).forEach(key -> {
                if (isStopping.getAsBoolean()) {
                    throw new InterruptedIOException("the server is stopping");
                }
                byte[] value = valueIfSound(db, family, key);
                if (value != null) {
                    visitor.visit(key, value);
                }
            });
        }
    }

    private static String fileOf(LiveFileMetaData table) {
        return Folders.nameOf(Path.of(table.fileName()));
    }

    private static List<LiveFileMetaData> tablesOf(RocksDB db, ColumnFamilyHandle family) throws RocksDBException {
        byte[] name = family.getName();
        return db.getLiveFilesMetaData().stream()
                .filter(table -> Arrays.equals(table.columnFamilyName(), name))
                .sorted(Comparator.comparing(LiveFileMetaData::smallestKey, Arrays::compareUnsigned))
                .toList();
    }

    private byte @Nullable [] valueIfSound(RocksDB db, ColumnFamilyHandle family, byte[] key) throws RocksDBException {
        try {
            return db.get(family, engine.cached, key);
        } catch (RocksDBException e) {
            TableKeys.requireDamage(e);
            return null;
        }
    }
}
