package org.needletail.erasure;

import java.nio.ByteOrder;

/**
 * The kernels on the Vector API.
 *
 * <p>Their loops are written out, with no helper that takes or returns a vector: when the JIT runs out of inlining
 * budget, which these loops use up, every vector that crosses a call is allocated on the heap.
 *
 * <p>A running sum is the argument of the call that renews it: {@code sum = term.lanewise(XOR, sum)}. As the receiver
 * its class would rest on a guess, and past {@code PerMethodTrapLimit} the JIT would allocate it on every turn.
 */
final class VectorKernels implements Kernels {
    /** MD5 in lanes takes longer per block than the JDK's, however few lanes are in use. */
    private static final int FEWEST_MD5_LANES = 3;

    private final Kernels scalar = new ScalarKernels();
    private final JitWarmupGuard patience;

    VectorKernels(JitWarmupGuard patience) {
        this.patience = patience;
    }

    static boolean isSupported() {
        return VectorWidth.ARITHMETIC >= VectorWidth.NARROWEST
                && ByteOrder.nativeOrder().equals(ByteOrder.LITTLE_ENDIAN);
    }

    @Override
    public RegionProduct xor(Matrix matrix) {
        return new VectorXor(matrix, scalar.xor(matrix), patience);
    }

    @Override
    public RegionProduct gf8(Matrix matrix) {
        return new VectorGf8(matrix, scalar.gf8(matrix), patience);
    }

    @Override
    public RegionProduct gf16(Matrix matrix) {
        return new VectorGf16(matrix, scalar.gf16(matrix), patience);
    }

    @Override
    public Md5Group md5(int streams) {
        return streams < FEWEST_MD5_LANES ? scalar.md5(streams) : new LaneMd5(streams, patience);
    }
}
