package org.needletail.erasure;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static jdk.incubator.vector.VectorOperators.LSHR;
import static jdk.incubator.vector.VectorOperators.XOR;
import static org.needletail.erasure.NibbleTables.TABLE;
import static org.needletail.erasure.RegionAddresses.MASK;
import static org.needletail.erasure.RegionAddresses.MEMORY;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import jdk.incubator.vector.ByteVector;
import jdk.incubator.vector.VectorShape;
import jdk.incubator.vector.VectorSpecies;

/**
 * GF(2^8) by {@link NibbleTables}. One pass over the sources sums two or four targets in registers.
 * The loops over columns end at a zero, because the JIT splits a counted loop in three, which costs more than its few turns.
 * A sum is stored as {@code zero.or(sum)}, so as not to be a receiver: see {@link VectorKernels}.
 */
final class VectorGf8 extends SteppedProduct {
    private static final VectorSpecies<Byte> BYTES =
            VectorSpecies.of(byte.class, VectorShape.forBitSize(VectorWidth.LOOKUP));
    private static final int STEP = 4 * TABLE;

    private final int columns;
    private final int rowCount;
    private final List<Pass> passes = new ArrayList<>();

    private static final class Pass {
        final int[] rows;
        final MemorySegment tables;

        /** An odd row at the end is computed twice, which spares two more loops. */
        Pass(Matrix matrix, int firstRow) {
            int last = matrix.rows() - 1;
            rows = IntStream.range(0, last - firstRow < 2 ? 2 : 4)
                    .map(i -> Math.min(firstRow + i, last))
                    .toArray();
            byte[] bytes = NibbleTables.of(matrix, rows);
            tables = Arena.ofAuto().allocate(bytes.length, TABLE).copyFrom(MemorySegment.ofArray(bytes));
        }
    }

    VectorGf8(Matrix matrix, RegionProduct scalar, JitWarmupGuard patience) {
        super(STEP, scalar, patience);
        columns = matrix.columns();
        rowCount = matrix.rows();
        for (int row = 0; row < matrix.rows(); row += 4) {
            passes.add(new Pass(matrix, row));
        }
    }

    @Override
    public void apply(MemorySegment[] sources, MemorySegment[] targets, int length) {
        try {
            if (length < STEP
                    || (Arrays.stream(sources).allMatch(RegionAddresses::reaches)
                            && Arrays.stream(targets).allMatch(RegionAddresses::reaches))) {
                super.apply(sources, targets, length);
            } else {
                applyToCopies(sources, targets, length);
            }
        } finally {
            Reference.reachabilityFence(this);
            Reference.reachabilityFence(sources);
            Reference.reachabilityFence(targets);
        }
    }

    /** For memory on the heap, which may move. */
    private void applyToCopies(MemorySegment[] sources, MemorySegment[] targets, int length) {
        try (Arena arena = Arena.ofConfined()) {
            var inputs = new MemorySegment[sources.length];
            var outputs = new MemorySegment[targets.length];
            Arrays.setAll(inputs, i -> arena.allocate(length).copyFrom(sources[i].asSlice(0, length)));
            Arrays.setAll(outputs, _ -> arena.allocate(length));
            super.apply(inputs, outputs, length);
            for (int i = 0; i < targets.length; i++) {
                targets[i].copyFrom(outputs[i]);
            }
        }
    }

    @Override
    Steps over(MemorySegment[] sources, MemorySegment[] targets, int length) {
        if (sources.length != columns || targets.length != rowCount) {
            throw new IllegalArgumentException("Give " + columns + " sources and " + rowCount + " targets");
        }
        long[] in = RegionAddresses.of(sources, length, false);
        long[] out = RegionAddresses.of(targets, length, true);

        return (from, to) -> {
            for (Pass pass : passes) {
                int[] rows = pass.rows;
                long tables = pass.tables.address();
                if (rows.length == 2) {
                    twoRows(tables, in, out[rows[0]], out[rows[1]], from, to);
                } else {
                    fourRows(tables, in, out[rows[0]], out[rows[1]], out[rows[2]], out[rows[3]], from, to);
                }
            }
        };
    }

    private static void twoRows(long tables, long[] sources, long a, long b, int from, int to) {
        for (long at = from; at < to; at += 4L * TABLE) {
            ByteVector zero = ByteVector.zero(BYTES);
            ByteVector a0 = zero;
            ByteVector a1 = zero;
            ByteVector a2 = zero;
            ByteVector a3 = zero;
            ByteVector b0 = zero;
            ByteVector b1 = zero;
            ByteVector b2 = zero;
            ByteVector b3 = zero;
            for (int column = 0; sources[column] != 0; column++) {
                long source = (sources[column] + at) & MASK;
                long table = (tables + column * 4L * TABLE) & MASK;
                ByteVector aLows = ByteVector.fromMemorySegment(BYTES, MEMORY, table, LITTLE_ENDIAN);
                ByteVector aHighs = ByteVector.fromMemorySegment(BYTES, MEMORY, table + TABLE, LITTLE_ENDIAN);
                ByteVector bLows = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 2L * TABLE, LITTLE_ENDIAN);
                ByteVector bHighs = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 3L * TABLE, LITTLE_ENDIAN);
                ByteVector low = ByteVector.fromMemorySegment(BYTES, MEMORY, source, LITTLE_ENDIAN);
                ByteVector high = low.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                a0 = low.selectFrom(aLows)
                        .lanewise(XOR, high.selectFrom(aHighs))
                        .lanewise(XOR, a0);
                b0 = low.selectFrom(bLows)
                        .lanewise(XOR, high.selectFrom(bHighs))
                        .lanewise(XOR, b0);
                low = ByteVector.fromMemorySegment(BYTES, MEMORY, source + TABLE, LITTLE_ENDIAN);
                high = low.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                a1 = low.selectFrom(aLows)
                        .lanewise(XOR, high.selectFrom(aHighs))
                        .lanewise(XOR, a1);
                b1 = low.selectFrom(bLows)
                        .lanewise(XOR, high.selectFrom(bHighs))
                        .lanewise(XOR, b1);
                low = ByteVector.fromMemorySegment(BYTES, MEMORY, source + 2L * TABLE, LITTLE_ENDIAN);
                high = low.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                a2 = low.selectFrom(aLows)
                        .lanewise(XOR, high.selectFrom(aHighs))
                        .lanewise(XOR, a2);
                b2 = low.selectFrom(bLows)
                        .lanewise(XOR, high.selectFrom(bHighs))
                        .lanewise(XOR, b2);
                low = ByteVector.fromMemorySegment(BYTES, MEMORY, source + 3L * TABLE, LITTLE_ENDIAN);
                high = low.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                a3 = low.selectFrom(aLows)
                        .lanewise(XOR, high.selectFrom(aHighs))
                        .lanewise(XOR, a3);
                b3 = low.selectFrom(bLows)
                        .lanewise(XOR, high.selectFrom(bHighs))
                        .lanewise(XOR, b3);
            }
            zero.or(a0).intoMemorySegment(MEMORY, (a + at) & MASK, LITTLE_ENDIAN);
            zero.or(a1).intoMemorySegment(MEMORY, ((a + at) & MASK) + TABLE, LITTLE_ENDIAN);
            zero.or(a2).intoMemorySegment(MEMORY, ((a + at) & MASK) + 2L * TABLE, LITTLE_ENDIAN);
            zero.or(a3).intoMemorySegment(MEMORY, ((a + at) & MASK) + 3L * TABLE, LITTLE_ENDIAN);
            zero.or(b0).intoMemorySegment(MEMORY, (b + at) & MASK, LITTLE_ENDIAN);
            zero.or(b1).intoMemorySegment(MEMORY, ((b + at) & MASK) + TABLE, LITTLE_ENDIAN);
            zero.or(b2).intoMemorySegment(MEMORY, ((b + at) & MASK) + 2L * TABLE, LITTLE_ENDIAN);
            zero.or(b3).intoMemorySegment(MEMORY, ((b + at) & MASK) + 3L * TABLE, LITTLE_ENDIAN);
        }
    }

    private static void fourRows(long tables, long[] sources, long a, long b, long c, long d, int from, int to) {
        for (long at = from; at < to; at += 2L * TABLE) {
            ByteVector zero = ByteVector.zero(BYTES);
            ByteVector a0 = zero;
            ByteVector a1 = zero;
            ByteVector b0 = zero;
            ByteVector b1 = zero;
            ByteVector c0 = zero;
            ByteVector c1 = zero;
            ByteVector d0 = zero;
            ByteVector d1 = zero;
            for (int column = 0; sources[column] != 0; column++) {
                long source = (sources[column] + at) & MASK;
                long table = (tables + column * 8L * TABLE) & MASK;
                ByteVector aLows = ByteVector.fromMemorySegment(BYTES, MEMORY, table, LITTLE_ENDIAN);
                ByteVector aHighs = ByteVector.fromMemorySegment(BYTES, MEMORY, table + TABLE, LITTLE_ENDIAN);
                ByteVector bLows = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 2L * TABLE, LITTLE_ENDIAN);
                ByteVector bHighs = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 3L * TABLE, LITTLE_ENDIAN);
                ByteVector cLows = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 4L * TABLE, LITTLE_ENDIAN);
                ByteVector cHighs = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 5L * TABLE, LITTLE_ENDIAN);
                ByteVector dLows = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 6L * TABLE, LITTLE_ENDIAN);
                ByteVector dHighs = ByteVector.fromMemorySegment(BYTES, MEMORY, table + 7L * TABLE, LITTLE_ENDIAN);
                ByteVector low = ByteVector.fromMemorySegment(BYTES, MEMORY, source, LITTLE_ENDIAN);
                ByteVector high = low.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                a0 = low.selectFrom(aLows)
                        .lanewise(XOR, high.selectFrom(aHighs))
                        .lanewise(XOR, a0);
                b0 = low.selectFrom(bLows)
                        .lanewise(XOR, high.selectFrom(bHighs))
                        .lanewise(XOR, b0);
                c0 = low.selectFrom(cLows)
                        .lanewise(XOR, high.selectFrom(cHighs))
                        .lanewise(XOR, c0);
                d0 = low.selectFrom(dLows)
                        .lanewise(XOR, high.selectFrom(dHighs))
                        .lanewise(XOR, d0);
                low = ByteVector.fromMemorySegment(BYTES, MEMORY, source + TABLE, LITTLE_ENDIAN);
                high = low.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                a1 = low.selectFrom(aLows)
                        .lanewise(XOR, high.selectFrom(aHighs))
                        .lanewise(XOR, a1);
                b1 = low.selectFrom(bLows)
                        .lanewise(XOR, high.selectFrom(bHighs))
                        .lanewise(XOR, b1);
                c1 = low.selectFrom(cLows)
                        .lanewise(XOR, high.selectFrom(cHighs))
                        .lanewise(XOR, c1);
                d1 = low.selectFrom(dLows)
                        .lanewise(XOR, high.selectFrom(dHighs))
                        .lanewise(XOR, d1);
            }
            zero.or(a0).intoMemorySegment(MEMORY, (a + at) & MASK, LITTLE_ENDIAN);
            zero.or(a1).intoMemorySegment(MEMORY, ((a + at) & MASK) + TABLE, LITTLE_ENDIAN);
            zero.or(b0).intoMemorySegment(MEMORY, (b + at) & MASK, LITTLE_ENDIAN);
            zero.or(b1).intoMemorySegment(MEMORY, ((b + at) & MASK) + TABLE, LITTLE_ENDIAN);
            zero.or(c0).intoMemorySegment(MEMORY, (c + at) & MASK, LITTLE_ENDIAN);
            zero.or(c1).intoMemorySegment(MEMORY, ((c + at) & MASK) + TABLE, LITTLE_ENDIAN);
            zero.or(d0).intoMemorySegment(MEMORY, (d + at) & MASK, LITTLE_ENDIAN);
            zero.or(d1).intoMemorySegment(MEMORY, ((d + at) & MASK) + TABLE, LITTLE_ENDIAN);
        }
    }
}
