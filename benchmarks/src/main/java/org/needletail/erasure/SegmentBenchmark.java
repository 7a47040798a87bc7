package org.needletail.erasure;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/**
 * What the erasure benchmarks share. One operation is one segment, so for 1 MiB a score in ops/s is MiB/s. They live in
 * the erasure package so that its kernels need not be public.
 */
@State(Scope.Thread)
@Fork(1)
@Warmup(iterations = 3, time = 400, timeUnit = TimeUnit.MILLISECONDS)
@Measurement(iterations = 4, time = 200, timeUnit = TimeUnit.MILLISECONDS)
@OutputTimeUnit(TimeUnit.SECONDS)
public abstract class SegmentBenchmark {
    static final int SEGMENT = 1 << 20;

    /** Direct buffers of random bytes, as the servers pass. */
    static MemorySegment[] regions(int count, int length) {
        Random random = new Random(1);
        MemorySegment[] regions = new MemorySegment[count];
        Arrays.setAll(regions, _ -> {
            byte[] bytes = new byte[length];
            random.nextBytes(bytes);
            return MemorySegment.ofBuffer(ByteBuffer.allocateDirect(length).put(0, bytes));
        });
        return regions;
    }

    /** From a layout such as "4+2". */
    static int dataFragments(String layout) {
        return Integer.parseInt(layout.substring(0, layout.indexOf('+')));
    }

    static int parityFragments(String layout) {
        return Integer.parseInt(layout.substring(layout.indexOf('+') + 1));
    }
}
