package org.needletail.erasure;

import java.lang.foreign.MemorySegment;

/** Cuts a region of any length into the whole steps that a vector loop takes. */
abstract class SteppedProduct implements RegionProduct {
    /** Small enough that a second pass over the sources finds them in the cache. */
    private static final int BLOCK = 2048;

    private final int step;
    private final RegionProduct shortRegions;

    SteppedProduct(int step, RegionProduct shortRegions) {
        this.step = step;
        this.shortRegions = shortRegions;
    }

    /** Computes the bytes from {@code from} up to {@code to}, a whole number of steps. */
    abstract void applySteps(MemorySegment[] sources, MemorySegment[] targets, int from, int to);

    @Override
    public final void apply(MemorySegment[] sources, MemorySegment[] targets, int length) {
        if (length < step) {
            shortRegions.apply(sources, targets, length);
            return;
        }
        int whole = length - length % step;
        for (int from = 0; from < whole; ) {
            int to = from + Math.min(BLOCK, whole - from);
            applySteps(sources, targets, from, to);
            from = to;
        }
        if (whole < length) {
            // Targets are overwritten, not added to, so the last step may overlap the one before.
            applySteps(sources, targets, length - step, length);
        }
    }
}
