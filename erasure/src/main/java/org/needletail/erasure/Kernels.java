package org.needletail.erasure;

import java.lang.System.Logger.Level;

/** The provider of every inner loop. Only its vector implementation touches the Vector API. */
interface Kernels {
    Kernels DEFAULT = load();

    /** For a matrix of 0 and 1. */
    RegionProduct xor(Matrix matrix);

    RegionProduct gf8(Matrix matrix);

    /** Elements are little-endian 16-bit words. */
    RegionProduct gf16(Matrix matrix);

    Md5Group md5(int streams);

    /** The cheapest kernel that can multiply by this matrix. */
    default RegionProduct product(Matrix matrix) {
        if (matrix.isBinary()) {
            return xor(matrix);
        }
        return matrix.field().bits() == Byte.SIZE ? gf8(matrix) : gf16(matrix);
    }

    private static Kernels load() {
        if (ModuleLayer.boot().findModule("jdk.incubator.vector").isEmpty()) {
            System.getLogger(Kernels.class.getName())
                    .log(
                            Level.WARNING,
                            "Erasure coding runs on slow scalar kernels: start Java with"
                                    + " --add-modules=jdk.incubator.vector");
            return new ScalarKernels();
        }
        return VectorKernels.isSupported() ? new VectorKernels(JitWarmupGuard.DEFAULT) : new ScalarKernels();
    }
}
