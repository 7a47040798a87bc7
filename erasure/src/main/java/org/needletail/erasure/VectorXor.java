package org.needletail.erasure;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static jdk.incubator.vector.VectorOperators.XOR;

import java.lang.foreign.MemorySegment;
import java.util.stream.IntStream;
import jdk.incubator.vector.ByteVector;
import jdk.incubator.vector.VectorShape;
import jdk.incubator.vector.VectorSpecies;

/** Sums without weights. Each target is summed in registers, and written once. */
final class VectorXor extends SteppedProduct {
    private static final VectorSpecies<Byte> BYTES =
            VectorSpecies.of(byte.class, VectorShape.forBitSize(VectorWidth.ARITHMETIC));
    private static final int WIDTH = BYTES.length();
    private static final int STEP = 2 * WIDTH;

    private final int[][] columns;

    VectorXor(Matrix matrix, RegionProduct scalar, JitWarmupGuard patience) {
        super(STEP, scalar, patience);
        columns = IntStream.range(0, matrix.rows()).mapToObj(matrix::support).toArray(int[][]::new);
    }

    @Override
    Steps over(MemorySegment[] sources, MemorySegment[] targets, int length) {
        return (from, to) -> {
            for (int row = 0; row < columns.length; row++) {
                sum(sources, columns[row], targets[row], from, to);
            }
        };
    }

    private static void sum(MemorySegment[] sources, int[] columns, MemorySegment target, int from, int to) {
        for (long at = from; at < to; at += STEP) {
            ByteVector left = ByteVector.zero(BYTES);
            ByteVector right = left;
            for (int column : columns) {
                MemorySegment source = sources[column];
                left = ByteVector.fromMemorySegment(BYTES, source, at, LITTLE_ENDIAN)
                        .lanewise(XOR, left);
                right = ByteVector.fromMemorySegment(BYTES, source, at + WIDTH, LITTLE_ENDIAN)
                        .lanewise(XOR, right);
            }
            left.intoMemorySegment(target, at, LITTLE_ENDIAN);
            right.intoMemorySegment(target, at + WIDTH, LITTLE_ENDIAN);
        }
    }
}
