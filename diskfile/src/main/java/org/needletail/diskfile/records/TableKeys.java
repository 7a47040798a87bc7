package org.needletail.diskfile.records;

import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;
import org.rocksdb.Options;
import org.rocksdb.RocksDBException;
import org.rocksdb.SstFileReader;
import org.rocksdb.SstFileReaderIterator;

/** The keys of one table of a store that can still be read, whatever bad blocks lie between them. */
record TableKeys(Engine engine, Path table) {
    /** No key is longer. */
    private static final int KEY_BYTES = 28;

    interface KeyVisitor {
        void visit(byte[] key) throws IOException, RocksDBException;
    }

    void forEach(KeyVisitor visitor) throws IOException, RocksDBException {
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

    static void requireDamage(RocksDBException e) throws RocksDBException {
        if (!Engine.isDamage(e)) {
            throw e;
        }
    }
}
