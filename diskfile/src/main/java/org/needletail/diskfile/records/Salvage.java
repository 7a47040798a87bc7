package org.needletail.diskfile.records;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.needletail.diskfile.Quarantine;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Folders;
import org.rocksdb.ColumnFamilyHandle;
import org.rocksdb.FlushOptions;
import org.rocksdb.LiveFileMetaData;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.SstFileReader;
import org.rocksdb.SstFileReaderIterator;
import org.rocksdb.WriteOptions;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Copies what can be read of a damaged store into a new one, which takes its place. The old one goes to the quarantine.
 * Each table is walked by itself, so that a bad block in one hides nothing in the others.
 */
record Salvage(Disk disk, Engine engine, Path store) {
    private static final Logger LOG = LoggerFactory.getLogger(Salvage.class);

    /** No key is longer. */
    private static final int KEY_BYTES = 28;

    private Path draft() {
        return store.resolveSibling("salvaging");
    }

    private Path finished() {
        return store.resolveSibling("salvaged");
    }

    boolean hasRoom() throws IOException {
        long size = 0;
        for (Path file : Folders.entries(store)) {
            size += Files.size(file);
        }
        return disk.store().getUsableSpace() > size;
    }

    /** Tells whether the damaged store is out of the way. A failure is logged. */
    boolean run(BooleanSupplier isStopping) {
        try {
            Folders.removeTree(draft());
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
        }
    }

    /** Puts a copy in place that is complete, and removes one that is not. */
    void finishInterrupted() throws IOException {
        Folders.removeTree(draft());
        if (Files.exists(finished())) {
            if (Files.exists(store)) {
                setAside(disk, store, "it is damaged. What was sound in it has been copied");
            }
            DurableFiles.moveIntoPlace(disk.root(), finished(), store);
        }
    }

    static void setAside(Disk disk, Path store, String reason) throws IOException {
        Quarantine.moveFolder(disk, store, disk.root().resolve("quarantined").resolve(StoreOpener.NAME), reason);
    }

    /** False if the store is too damaged to be opened. */
    private boolean copy(BooleanSupplier isStopping) throws IOException, RocksDBException {
        List<ColumnFamilyHandle> from = new ArrayList<>();
        List<ColumnFamilyHandle> to = new ArrayList<>();
        RocksDB opened;
        try {
            opened = engine.open(store, Engine.Mode.DAMAGED, from);
        } catch (RocksDBException e) {
            if (Engine.isDamage(e)) {
                return false;
            }
            throw e;
        }
        try (RocksDB damaged = opened;
                RocksDB copy = engine.open(draft(), Engine.Mode.CREATE, to);
                var unlogged = new WriteOptions().setDisableWAL(true);
                var flush = new FlushOptions()) {
            for (int family = 0; family < from.size(); family++) {
                ColumnFamilyHandle source = from.get(family);
                ColumnFamilyHandle target = to.get(family);
                for (LiveFileMetaData table : tablesOf(damaged, source)) {
                    keysIn(store.resolve(Path.of(table.fileName()).getFileName().toString()), key -> {
                        if (isStopping.getAsBoolean()) {
                            throw new InterruptedIOException("the server is stopping");
                        }
                        // Heads may be among the lost, so every folder is to be listed again.
                        byte[] value = source.getID() == 0 && key[0] == Keys.INDEXED
                                ? null
                                : valueIfSound(damaged, source, key);
                        if (value != null) {
                            copy.put(target, unlogged, key, value);
                        }
                    });
                }
            }
            copy.flush(flush, to);
            return true;
        }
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
            requireDamage(e);
            return null;
        }
    }

    private interface KeyVisitor {
        void visit(byte[] key) throws IOException, RocksDBException;
    }

    private void keysIn(Path table, KeyVisitor visitor) throws IOException, RocksDBException {
        try (var options = new Options();
                var reader = new SstFileReader(options)) {
            try {
                reader.open(table.toString());
            } catch (RocksDBException e) {
                requireDamage(e);
                return;
            }
            for (byte[] from = new byte[0]; from != null; ) {
                try (SstFileReaderIterator keys = reader.newIterator(engine.uncached)) {
                    for (keys.seek(from); keys.isValid(); keys.next()) {
                        from = keys.key();
                        visitor.visit(from);
                    }
                    from = isSound(keys) ? null : pastBadBlock(reader, from);
                }
            }
        }
    }

    /** Takes keys for numbers, and goes on from the last sound one in doubling steps, and then back in halving ones. */
    private byte @Nullable [] pastBadBlock(SstFileReader reader, byte[] lastSound) throws RocksDBException {
        BigInteger bad = new BigInteger(1, Arrays.copyOf(lastSound, KEY_BYTES)).add(BigInteger.ONE);
        BigInteger step = BigInteger.ONE;
        while (bad.add(step).bitLength() <= Byte.SIZE * KEY_BYTES && !canSeek(reader, bad.add(step))) {
            bad = bad.add(step);
            step = step.shiftLeft(1);
        }
        BigInteger sound = bad.add(step)
                .min(BigInteger.ONE.shiftLeft(Byte.SIZE * KEY_BYTES).subtract(BigInteger.ONE));
        if (!canSeek(reader, sound)) {
            return null;
        }
        while (sound.subtract(bad).compareTo(BigInteger.ONE) > 0) {
            BigInteger middle = bad.add(sound).shiftRight(1);
            if (canSeek(reader, middle)) {
                sound = middle;
            } else {
                bad = middle;
            }
        }
        return keyOf(sound);
    }

    private boolean canSeek(SstFileReader reader, BigInteger key) throws RocksDBException {
        try (SstFileReaderIterator keys = reader.newIterator(engine.uncached)) {
            keys.seek(keyOf(key));
            return isSound(keys);
        }
    }

    private static byte[] keyOf(BigInteger number) {
        return HexFormat.of().parseHex(("%0" + 2 * KEY_BYTES + "x").formatted(number));
    }

    private static boolean isSound(SstFileReaderIterator keys) throws RocksDBException {
        try {
            keys.status();
            return true;
        } catch (RocksDBException e) {
            requireDamage(e);
            return false;
        }
    }

    private static void requireDamage(RocksDBException e) throws RocksDBException {
        if (!Engine.isDamage(e)) {
            throw e;
        }
    }
}
