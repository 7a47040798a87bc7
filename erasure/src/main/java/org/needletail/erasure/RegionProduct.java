package org.needletail.erasure;

import java.lang.foreign.MemorySegment;

/** One matrix with its look-up tables built, ready to multiply regions of memory. Thread-safe. */
interface RegionProduct {
    /**
     * Overwrites each target with the sum of the sources, weighted by the target's row.
     *
     * @param sources one for each column
     * @param targets one for each row, overlapping no source
     * @param length how many bytes from the start of each, a whole number of field elements
     */
    void apply(MemorySegment[] sources, MemorySegment[] targets, int length);
}
