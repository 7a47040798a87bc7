package org.needletail.erasure;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static jdk.incubator.vector.VectorOperators.LSHL;
import static jdk.incubator.vector.VectorOperators.LSHR;
import static jdk.incubator.vector.VectorOperators.XOR;
import static org.needletail.erasure.NibbleTables.TABLE;

import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.stream.IntStream;
import jdk.incubator.vector.ByteVector;
import jdk.incubator.vector.ShortVector;
import jdk.incubator.vector.VectorShape;
import jdk.incubator.vector.VectorSpecies;

/**
 * GF(2^16) by {@link NibbleTables}. Look-ups work on bytes, so two vectors of words are regrouped into one of low bytes
 * and one of high bytes, and the sums are regrouped back.
 */
final class VectorGf16 extends SteppedProduct {
    private static final VectorSpecies<Byte> BYTES =
            VectorSpecies.of(byte.class, VectorShape.forBitSize(VectorWidth.LOOKUP));
    private static final VectorSpecies<Short> WORDS = BYTES.withLanes(short.class);
    private static final int STEP = 2 * TABLE;
    private static final short LOW = 0x00ff;
    private static final short HIGH = (short) 0xff00;

    private interface Row {
        void compute(MemorySegment[] sources, MemorySegment target, int from, int to);
    }

    private final List<Row> rows;

    VectorGf16(Matrix matrix, RegionProduct scalar, Patience patience) {
        super(Math.max(STEP, VectorXor.STEP), scalar, patience);
        rows = IntStream.range(0, matrix.rows())
                .mapToObj(i -> prepare(matrix.selectRows(i)))
                .toList();
    }

    /** The first parity of both GF(2^16) codes is a plain XOR. */
    private static Row prepare(Matrix row) {
        if (row.isBinary()) {
            int[] columns = row.support(0);
            return (sources, target, from, to) -> VectorXor.sum(sources, columns, target, from, to);
        }
        byte[] tables = NibbleTables.of(row, 0);
        return (sources, target, from, to) -> oneRow(tables, sources, target, from, to);
    }

    @Override
    Steps over(MemorySegment[] sources, MemorySegment[] targets, int length) {
        return (from, to) -> {
            for (int row = 0; row < rows.size(); row++) {
                rows.get(row).compute(sources, targets[row], from, to);
            }
        };
    }

    private static void oneRow(byte[] tables, MemorySegment[] sources, MemorySegment target, int from, int to) {
        for (long at = from; at < to; at += STEP) {
            ByteVector lowSum = ByteVector.zero(BYTES);
            ByteVector highSum = lowSum;
            for (int column = 0; column < sources.length; column++) {
                ShortVector left = ShortVector.fromMemorySegment(WORDS, sources[column], at, LITTLE_ENDIAN);
                ShortVector right = ShortVector.fromMemorySegment(WORDS, sources[column], at + TABLE, LITTLE_ENDIAN);
                ShortVector lows = left.and(LOW).or(right.lanewise(LSHL, 8));
                ShortVector highs = left.lanewise(LSHR, 8).or(right.and(HIGH));
                ByteVector nibble0 = lows.reinterpretAsBytes();
                ByteVector nibble1 = lows.lanewise(LSHR, 4).reinterpretAsBytes();
                ByteVector nibble2 = highs.reinterpretAsBytes();
                ByteVector nibble3 = highs.lanewise(LSHR, 4).reinterpretAsBytes();
                int table = column * 8 * TABLE;
                lowSum = lowSum.lanewise(XOR, nibble0.selectFrom(ByteVector.fromArray(BYTES, tables, table)))
                        .lanewise(XOR, nibble1.selectFrom(ByteVector.fromArray(BYTES, tables, table + TABLE)))
                        .lanewise(XOR, nibble2.selectFrom(ByteVector.fromArray(BYTES, tables, table + 2 * TABLE)))
                        .lanewise(XOR, nibble3.selectFrom(ByteVector.fromArray(BYTES, tables, table + 3 * TABLE)));
                highSum = highSum.lanewise(
                                XOR, nibble0.selectFrom(ByteVector.fromArray(BYTES, tables, table + 4 * TABLE)))
                        .lanewise(XOR, nibble1.selectFrom(ByteVector.fromArray(BYTES, tables, table + 5 * TABLE)))
                        .lanewise(XOR, nibble2.selectFrom(ByteVector.fromArray(BYTES, tables, table + 6 * TABLE)))
                        .lanewise(XOR, nibble3.selectFrom(ByteVector.fromArray(BYTES, tables, table + 7 * TABLE)));
            }
            ShortVector low = lowSum.reinterpretAsShorts();
            ShortVector high = highSum.reinterpretAsShorts();
            low.and(LOW).or(high.lanewise(LSHL, 8)).intoMemorySegment(target, at, LITTLE_ENDIAN);
            low.lanewise(LSHR, 8).or(high.and(HIGH)).intoMemorySegment(target, at + TABLE, LITTLE_ENDIAN);
        }
    }
}
