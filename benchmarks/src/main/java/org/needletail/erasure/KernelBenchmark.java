package org.needletail.erasure;

import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** A segment's parity alone: each kernel against its scalar twin, and the field kernels against their C peers. */
@SuppressWarnings("NullAway.Init") // JMH fills the fields.
public class KernelBenchmark extends SegmentBenchmark {
    @State(Scope.Thread)
    public static class Gf8 extends Workload {
        @Param({"4+2", "10+4"})
        public String layout;

        @Param({"vector", "scalar", "isa-l"})
        public String kernel;

        @Setup
        public void setUp() {
            prepare(ReedSolomon.isaCauchy(dataFragments(layout), parityFragments(layout)), kernel);
        }
    }

    @State(Scope.Thread)
    public static class Gf16 extends Workload {
        @Param({"4+2", "10+4"})
        public String layout;

        @Param({"vector", "scalar", "jerasure"})
        public String kernel;

        @Setup
        public void setUp() {
            prepare(ReedSolomon.jerasure(dataFragments(layout), parityFragments(layout)), kernel);
        }
    }

    @State(Scope.Thread)
    public static class Xor extends Workload {
        @Param("10+5")
        public String layout;

        @Param({"vector", "scalar"})
        public String kernel;

        @Setup
        public void setUp() {
            prepare(FlatXor.distance4(dataFragments(layout), parityFragments(layout)), kernel);
        }
    }

    @SuppressWarnings("NullAway.Init") // Each subclass's set-up calls prepare.
    abstract static class Workload {
        private RegionProduct product;
        private MemorySegment[] data;
        private MemorySegment[] parity;
        private int length;

        void prepare(Matrix matrix, String kernel) {
            length = Math.ceilDiv(SEGMENT, 2 * matrix.columns()) * 2;
            data = regions(matrix.columns(), length);
            parity = regions(matrix.rows(), length);
            product = switch (kernel) {
                case "vector" -> new VectorKernels(JitWarmupGuard.ENDLESS).product(matrix);
                case "scalar" -> new ScalarKernels().product(matrix);
                case "isa-l" -> NativePeers.isaL(matrix);
                case "jerasure" -> NativePeers.jerasure(matrix);
                default ->
                    throw new IllegalArgumentException(
                            "Unknown kernel '%s': use vector, scalar, isa-l or jerasure".formatted(kernel));
            };
            requireRightParity(matrix);
        }

        void run() {
            product.apply(data, parity, length);
        }

        private void requireRightParity(Matrix matrix) {
            MemorySegment[] expected = regions(matrix.rows(), length);
            new ScalarKernels().product(matrix).apply(data, expected, length);
            run();
            if (!Arrays.equals(parity, expected, (a, b) -> a.mismatch(b) < 0 ? 0 : 1)) {
                throw new IllegalStateException("This kernel's parity is wrong, so its speed means nothing");
            }
        }
    }

    @Benchmark
    public void gf8(Gf8 workload) {
        workload.run();
    }

    @Benchmark
    public void gf16(Gf16 workload) {
        workload.run();
    }

    @Benchmark
    public void xor(Xor workload) {
        workload.run();
    }
}
