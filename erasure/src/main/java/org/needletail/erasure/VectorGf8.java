package org.needletail.erasure;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static jdk.incubator.vector.VectorOperators.LSHR;
import static jdk.incubator.vector.VectorOperators.XOR;
import static org.needletail.erasure.NibbleTables.TABLE;

import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import jdk.incubator.vector.ByteVector;
import jdk.incubator.vector.VectorShape;
import jdk.incubator.vector.VectorSpecies;

/** GF(2^8) by {@link NibbleTables}. One pass over the sources sums two or four targets in registers. */
final class VectorGf8 extends SteppedProduct {
    private static final VectorSpecies<Byte> BYTES =
            VectorSpecies.of(byte.class, VectorShape.forBitSize(VectorWidth.LOOKUP));
    private static final int STEP = 2 * TABLE;

    private final List<Pass> passes = new ArrayList<>();

    private static final class Pass {
        final int[] rows;
        final byte[] tables;

        /** An odd row at the end is computed twice, which spares two more loops. */
        Pass(Matrix matrix, int firstRow) {
            int last = matrix.rows() - 1;
            rows = IntStream.range(0, last - firstRow < 2 ? 2 : 4)
                    .map(i -> Math.min(firstRow + i, last))
                    .toArray();
            tables = NibbleTables.of(matrix, rows);
        }
    }

    VectorGf8(Matrix matrix, RegionProduct scalar, Patience patience) {
        super(STEP, scalar, patience);
        for (int row = 0; row < matrix.rows(); row += 4) {
            passes.add(new Pass(matrix, row));
        }
    }

    @Override
    void applySteps(MemorySegment[] sources, MemorySegment[] targets, int from, int to) {
        for (Pass pass : passes) {
            int[] rows = pass.rows;
            MemorySegment a = targets[rows[0]];
            MemorySegment b = targets[rows[1]];
            if (rows.length == 2) {
                twoRows(pass.tables, sources, a, b, from, to);
            } else {
                fourRows(pass.tables, sources, a, b, targets[rows[2]], targets[rows[3]], from, to);
            }
        }
    }

    private static void twoRows(
            byte[] tables, MemorySegment[] sources, MemorySegment a, MemorySegment b, int from, int to) {
        for (long at = from; at < to; at += STEP) {
            ByteVector zero = ByteVector.zero(BYTES);
            ByteVector a0 = zero;
            ByteVector a1 = zero;
            ByteVector b0 = zero;
            ByteVector b1 = zero;
            for (int column = 0; column < sources.length; column++) {
                MemorySegment source = sources[column];
                ByteVector low0 = ByteVector.fromMemorySegment(BYTES, source, at, LITTLE_ENDIAN);
                ByteVector low1 = ByteVector.fromMemorySegment(BYTES, source, at + TABLE, LITTLE_ENDIAN);
                ByteVector high0 = low0.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                ByteVector high1 = low1.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                int table = column * 4 * TABLE;
                ByteVector lows = ByteVector.fromArray(BYTES, tables, table);
                ByteVector highs = ByteVector.fromArray(BYTES, tables, table + TABLE);
                a0 = a0.lanewise(XOR, low0.selectFrom(lows)).lanewise(XOR, high0.selectFrom(highs));
                a1 = a1.lanewise(XOR, low1.selectFrom(lows)).lanewise(XOR, high1.selectFrom(highs));
                lows = ByteVector.fromArray(BYTES, tables, table + 2 * TABLE);
                highs = ByteVector.fromArray(BYTES, tables, table + 3 * TABLE);
                b0 = b0.lanewise(XOR, low0.selectFrom(lows)).lanewise(XOR, high0.selectFrom(highs));
                b1 = b1.lanewise(XOR, low1.selectFrom(lows)).lanewise(XOR, high1.selectFrom(highs));
            }
            a0.intoMemorySegment(a, at, LITTLE_ENDIAN);
            a1.intoMemorySegment(a, at + TABLE, LITTLE_ENDIAN);
            b0.intoMemorySegment(b, at, LITTLE_ENDIAN);
            b1.intoMemorySegment(b, at + TABLE, LITTLE_ENDIAN);
        }
    }

    private static void fourRows(
            byte[] tables,
            MemorySegment[] sources,
            MemorySegment a,
            MemorySegment b,
            MemorySegment c,
            MemorySegment d,
            int from,
            int to) {
        for (long at = from; at < to; at += STEP) {
            ByteVector zero = ByteVector.zero(BYTES);
            ByteVector a0 = zero;
            ByteVector a1 = zero;
            ByteVector b0 = zero;
            ByteVector b1 = zero;
            ByteVector c0 = zero;
            ByteVector c1 = zero;
            ByteVector d0 = zero;
            ByteVector d1 = zero;
            for (int column = 0; column < sources.length; column++) {
                MemorySegment source = sources[column];
                ByteVector low0 = ByteVector.fromMemorySegment(BYTES, source, at, LITTLE_ENDIAN);
                ByteVector low1 = ByteVector.fromMemorySegment(BYTES, source, at + TABLE, LITTLE_ENDIAN);
                ByteVector high0 = low0.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                ByteVector high1 = low1.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                int table = column * 8 * TABLE;
                ByteVector lows = ByteVector.fromArray(BYTES, tables, table);
                ByteVector highs = ByteVector.fromArray(BYTES, tables, table + TABLE);
                a0 = a0.lanewise(XOR, low0.selectFrom(lows)).lanewise(XOR, high0.selectFrom(highs));
                a1 = a1.lanewise(XOR, low1.selectFrom(lows)).lanewise(XOR, high1.selectFrom(highs));
                lows = ByteVector.fromArray(BYTES, tables, table + 2 * TABLE);
                highs = ByteVector.fromArray(BYTES, tables, table + 3 * TABLE);
                b0 = b0.lanewise(XOR, low0.selectFrom(lows)).lanewise(XOR, high0.selectFrom(highs));
                b1 = b1.lanewise(XOR, low1.selectFrom(lows)).lanewise(XOR, high1.selectFrom(highs));
                lows = ByteVector.fromArray(BYTES, tables, table + 4 * TABLE);
                highs = ByteVector.fromArray(BYTES, tables, table + 5 * TABLE);
                c0 = c0.lanewise(XOR, low0.selectFrom(lows)).lanewise(XOR, high0.selectFrom(highs));
                c1 = c1.lanewise(XOR, low1.selectFrom(lows)).lanewise(XOR, high1.selectFrom(highs));
                lows = ByteVector.fromArray(BYTES, tables, table + 6 * TABLE);
                highs = ByteVector.fromArray(BYTES, tables, table + 7 * TABLE);
                d0 = d0.lanewise(XOR, low0.selectFrom(lows)).lanewise(XOR, high0.selectFrom(highs));
                d1 = d1.lanewise(XOR, low1.selectFrom(lows)).lanewise(XOR, high1.selectFrom(highs));
            }
            a0.intoMemorySegment(a, at, LITTLE_ENDIAN);
            a1.intoMemorySegment(a, at + TABLE, LITTLE_ENDIAN);
            b0.intoMemorySegment(b, at, LITTLE_ENDIAN);
            b1.intoMemorySegment(b, at + TABLE, LITTLE_ENDIAN);
            c0.intoMemorySegment(c, at, LITTLE_ENDIAN);
            c1.intoMemorySegment(c, at + TABLE, LITTLE_ENDIAN);
            d0.intoMemorySegment(d, at, LITTLE_ENDIAN);
            d1.intoMemorySegment(d, at + TABLE, LITTLE_ENDIAN);
        }
    }
}
