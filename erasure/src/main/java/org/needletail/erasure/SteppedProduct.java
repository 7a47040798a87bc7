package org.needletail.erasure;

import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/** Cuts a region of any length into the whole steps that a vector loop takes. */
abstract class SteppedProduct implements RegionProduct {
    /** Small enough that a second pass over the sources finds them in the cache. */
    static final int BLOCK = 2048;

    private static final int BETWEEN_LOOKS_AT_THE_CLOCK = 4 * BLOCK;

    private final int step;
    private final RegionProduct scalar;
    private final JitWarmupGuard patience;

    SteppedProduct(int step, RegionProduct scalar, JitWarmupGuard patience) {
        this.patience = patience;
        this.step = step;
        this.scalar = scalar;
    }

    interface Steps {
        /** Computes the bytes from {@code from} up to {@code to}, a whole number of steps. */
        void apply(int from, int to);
    }

    abstract Steps over(MemorySegment[] sources, MemorySegment[] targets, int length);

    @Override
    public void apply(MemorySegment[] sources, MemorySegment[] targets, int length) {
        if (length < step) {
            scalar.apply(sources, targets, length);
            return;
        }
        Steps steps = over(sources, targets, length);
        int whole = length - length % step;
        JitWarmupGuard.Watch watch = patience.watchOneCall();
        for (int from = 0; from < whole; ) {
            if (from % BETWEEN_LOOKS_AT_THE_CLOCK == BLOCK
                    && watch.hasRunOut((long) from * sources.length * targets.length)) {
                scalar.apply(tails(sources, from), tails(targets, from), length - from);
                return;
            }
            int to = from + Math.min(BLOCK, whole - from);
            steps.apply(from, to);
            from = to;
        }
        if (whole < length) {
            // Targets are overwritten, not added to, so the last step may overlap the one before.
            steps.apply(length - step, length);
        }
    }

    private static MemorySegment[] tails(MemorySegment[] regions, int from) {
        return Arrays.stream(regions).map(region -> region.asSlice(from)).toArray(MemorySegment[]::new);
    }
}
