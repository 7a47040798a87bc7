package org.needletail.erasure;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static jdk.incubator.vector.VectorOperators.LSHL;
import static jdk.incubator.vector.VectorOperators.LSHR;
import static jdk.incubator.vector.VectorOperators.XOR;
import static org.needletail.erasure.Addresses.MASK;
import static org.needletail.erasure.Addresses.MEMORY;
import static org.needletail.erasure.NibbleTables.TABLE;

import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import jdk.incubator.vector.ByteVector;
import jdk.incubator.vector.ShortVector;
import jdk.incubator.vector.VectorShape;
import jdk.incubator.vector.VectorSpecies;

/**
 * GF(2^16) by {@link NibbleTables}. Look-ups work on bytes, so two vectors of words are regrouped into one of low bytes
 * and one of high bytes, and the sums are regrouped back. One pass over the sources sums one or two targets, in loops
 * shaped like those of {@link VectorGf8}.
 */
final class VectorGf16 extends AddressedProduct {
    private static final VectorSpecies<Byte> BYTES =
            VectorSpecies.of(byte.class, VectorShape.forBitSize(VectorWidth.LOOKUP));
    private static final VectorSpecies<Short> WORDS = BYTES.withLanes(short.class);
    private static final int STEP = 2 * TABLE;
    private static final short LOW = 0x00ff;
    private static final short HIGH = (short) 0xff00;

    private final List<Sum> sums = new ArrayList<>();
    private final List<Pass> passes = new ArrayList<>();

    /** The first parity of both GF(2^16) codes is a plain XOR. */
    private static final class Sum {
        final int row;
        final int[] columns;

        Sum(Matrix matrix, int row) {
            this.row = row;
            columns = matrix.support(row);
        }
    }

    private static final class Pass {
        final int[] rows;
        final MemorySegment tables;

        Pass(Matrix matrix, int[] rows) {
            this.rows = rows;
            tables = tablesOf(matrix, rows);
        }
    }

    VectorGf16(Matrix matrix, RegionProduct scalar, Patience patience) {
        super(matrix, Math.max(STEP, VectorXor.STEP), scalar, patience);
        IntStream.Builder products = IntStream.builder();
        for (int row = 0; row < matrix.rows(); row++) {
            if (matrix.selectRows(row).isBinary()) {
                sums.add(new Sum(matrix, row));
            } else {
                products.add(row);
            }
        }
        int[] rows = products.build().toArray();
        for (int i = 0; i < rows.length; i += 2) {
            passes.add(new Pass(matrix, Arrays.copyOfRange(rows, i, Math.min(i + 2, rows.length))));
        }
    }

    @Override
    Steps over(MemorySegment[] sources, MemorySegment[] targets, int length) {
        long[] in = Addresses.of(sources, length, false);
        long[] out = Addresses.of(targets, length, true);

        return (from, to) -> {
            for (Sum sum : sums) {
                VectorXor.sum(sources, sum.columns, targets[sum.row], from, to);
            }
            for (Pass pass : passes) {
                int[] rows = pass.rows;
                long tables = pass.tables.address();
                if (rows.length == 1) {
                    oneRow(tables, in, out[rows[0]], from, to);
                } else {
                    twoRows(tables, in, out[rows[0]], out[rows[1]], from, to);
                }
            }
        };
    }

    private static void oneRow(long tables, long[] sources, long a, int from, int to) {
        for (long at = from; at < to; at += STEP) {
            ByteVector zero = ByteVector.zero(BYTES);
            ByteVector aLow = zero;
            ByteVector aHigh = zero;
            for (int column = 0; sources[column] != 0; column++) {
                long source = (sources[column] + at) & MASK;
                long table = (tables + column * 8L * TABLE) & MASK;
                ShortVector left = ShortVector.fromMemorySegment(WORDS, MEMORY, source, LITTLE_ENDIAN);
                ShortVector right = ShortVector.fromMemorySegment(WORDS, MEMORY, source + TABLE, LITTLE_ENDIAN);
                ShortVector lows = left.and(LOW).or(right.lanewise(LSHL, 8));
                ShortVector highs = left.lanewise(LSHR, 8).or(right.and(HIGH));
                ByteVector nibble0 = lows.reinterpretAsBytes();
                ByteVector nibble1 = lows.lanewise(LSHR, 4).reinterpretAsBytes();
                ByteVector nibble2 = highs.reinterpretAsBytes();
                ByteVector nibble3 = highs.lanewise(LSHR, 4).reinterpretAsBytes();
                ByteVector by0 = ByteVector.fromMemorySegment(BYTES, MEMORY, table, LITTLE_ENDIAN);
                ByteVector by1 = ByteVector.fromMemorySegment(BYTES, MEMORY, table + TABLE, LITTLE_ENDIAN);
                ByteVector by2 = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 2L * TABLE, LITTLE_ENDIAN);
                ByteVector by3 = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 3L * TABLE, LITTLE_ENDIAN);
                aLow = aLow.lanewise(XOR, nibble0.selectFrom(by0).lanewise(XOR, nibble1.selectFrom(by1)))
                        .lanewise(XOR, nibble2.selectFrom(by2).lanewise(XOR, nibble3.selectFrom(by3)));
                by0 = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 4L * TABLE, LITTLE_ENDIAN);
                by1 = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 5L * TABLE, LITTLE_ENDIAN);
                by2 = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 6L * TABLE, LITTLE_ENDIAN);
                by3 = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 7L * TABLE, LITTLE_ENDIAN);
                aHigh = aHigh.lanewise(XOR, nibble0.selectFrom(by0).lanewise(XOR, nibble1.selectFrom(by1)))
                        .lanewise(XOR, nibble2.selectFrom(by2).lanewise(XOR, nibble3.selectFrom(by3)));
            }
            ShortVector low = aLow.reinterpretAsShorts();
            ShortVector high = aHigh.reinterpretAsShorts();
            low.and(LOW).or(high.lanewise(LSHL, 8)).intoMemorySegment(MEMORY, (a + at) & MASK, LITTLE_ENDIAN);
            low.lanewise(LSHR, 8)
                    .or(high.and(HIGH))
                    .intoMemorySegment(MEMORY, ((a + at) & MASK) + TABLE, LITTLE_ENDIAN);
        }
    }

    private static void twoRows(long tables, long[] sources, long a, long b, int from, int to) {
        for (long at = from; at < to; at += STEP) {
            ByteVector zero = ByteVector.zero(BYTES);
            ByteVector aLow = zero;
            ByteVector aHigh = zero;
            ByteVector bLow = zero;
            ByteVector bHigh = zero;
            for (int column = 0; sources[column] != 0; column++) {
                long source = (sources[column] + at) & MASK;
                long table = (tables + column * 16L * TABLE) & MASK;
                ShortVector left = ShortVector.fromMemorySegment(WORDS, MEMORY, source, LITTLE_ENDIAN);
                ShortVector right = ShortVector.fromMemorySegment(WORDS, MEMORY, source + TABLE, LITTLE_ENDIAN);
                ShortVector lows = left.and(LOW).or(right.lanewise(LSHL, 8));
                ShortVector highs = left.lanewise(LSHR, 8).or(right.and(HIGH));
                ByteVector nibble0 = lows.reinterpretAsBytes();
                ByteVector nibble1 = lows.lanewise(LSHR, 4).reinterpretAsBytes();
                ByteVector nibble2 = highs.reinterpretAsBytes();
                ByteVector nibble3 = highs.lanewise(LSHR, 4).reinterpretAsBytes();
                ByteVector by0 = ByteVector.fromMemorySegment(BYTES, MEMORY, table, LITTLE_ENDIAN);
                ByteVector by1 = ByteVector.fromMemorySegment(BYTES, MEMORY, table + TABLE, LITTLE_ENDIAN);
                ByteVector by2 = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 2L * TABLE, LITTLE_ENDIAN);
                ByteVector by3 = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 3L * TABLE, LITTLE_ENDIAN);
                aLow = aLow.lanewise(XOR, nibble0.selectFrom(by0).lanewise(XOR, nibble1.selectFrom(by1)))
                        .lanewise(XOR, nibble2.selectFrom(by2).lanewise(XOR, nibble3.selectFrom(by3)));
                by0 = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 4L * TABLE, LITTLE_ENDIAN);
                by1 = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 5L * TABLE, LITTLE_ENDIAN);
                by2 = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 6L * TABLE, LITTLE_ENDIAN);
                by3 = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 7L * TABLE, LITTLE_ENDIAN);
                aHigh = aHigh.lanewise(XOR, nibble0.selectFrom(by0).lanewise(XOR, nibble1.selectFrom(by1)))
                        .lanewise(XOR, nibble2.selectFrom(by2).lanewise(XOR, nibble3.selectFrom(by3)));
                by0 = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 8L * TABLE, LITTLE_ENDIAN);
                by1 = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 9L * TABLE, LITTLE_ENDIAN);
                by2 = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 10L * TABLE, LITTLE_ENDIAN);
                by3 = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 11L * TABLE, LITTLE_ENDIAN);
                bLow = bLow.lanewise(XOR, nibble0.selectFrom(by0).lanewise(XOR, nibble1.selectFrom(by1)))
                        .lanewise(XOR, nibble2.selectFrom(by2).lanewise(XOR, nibble3.selectFrom(by3)));
                by0 = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 12L * TABLE, LITTLE_ENDIAN);
                by1 = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 13L * TABLE, LITTLE_ENDIAN);
                by2 = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 14L * TABLE, LITTLE_ENDIAN);
                by3 = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 15L * TABLE, LITTLE_ENDIAN);
                bHigh = bHigh.lanewise(XOR, nibble0.selectFrom(by0).lanewise(XOR, nibble1.selectFrom(by1)))
                        .lanewise(XOR, nibble2.selectFrom(by2).lanewise(XOR, nibble3.selectFrom(by3)));
            }
            ShortVector low = aLow.reinterpretAsShorts();
            ShortVector high = aHigh.reinterpretAsShorts();
            low.and(LOW).or(high.lanewise(LSHL, 8)).intoMemorySegment(MEMORY, (a + at) & MASK, LITTLE_ENDIAN);
            low.lanewise(LSHR, 8)
                    .or(high.and(HIGH))
                    .intoMemorySegment(MEMORY, ((a + at) & MASK) + TABLE, LITTLE_ENDIAN);
            low = bLow.reinterpretAsShorts();
            high = bHigh.reinterpretAsShorts();
            low.and(LOW).or(high.lanewise(LSHL, 8)).intoMemorySegment(MEMORY, (b + at) & MASK, LITTLE_ENDIAN);
            low.lanewise(LSHR, 8)
                    .or(high.and(HIGH))
                    .intoMemorySegment(MEMORY, ((b + at) & MASK) + TABLE, LITTLE_ENDIAN);
        }
    }
}
