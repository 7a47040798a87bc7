package org.needletail.erasure;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;

/**
 * Lets a kernel reach regions by address. Java's check of a region at every access halves the speed of the GF(2^8) loops,
 * so each region is checked here, once for a call.
 */
final class RegionAddresses {
    @SuppressWarnings("restricted") // The launcher enables native access.
    static final MemorySegment MEMORY = MemorySegment.NULL.reinterpret(Long.MAX_VALUE);

    /** Changes no address that {@link #of} gives, and shows the JIT that every access lies within {@link #MEMORY}. */
    static final long MASK = (1L << 62) - 1;

    private RegionAddresses() {}

    /** Whether {@link #of} can give this region's address. */
    static boolean reaches(MemorySegment region) {
        return region.isNative() && region.address() > 0 && region.address() < MASK / 2;
    }

    /** The regions' addresses, and then a zero. The caller keeps the regions reachable for as long as it uses them. */
    static long[] of(MemorySegment[] regions, int length, boolean forWriting) {
        long[] addresses = new long[regions.length + 1];
        for (int i = 0; i < regions.length; i++) {
            MemorySegment region = regions[i];
            // This throws for one that is too short, closed, or another thread's.
            var _ = region.get(ValueLayout.JAVA_BYTE, length - 1L);
            if (!reaches(region) || (forWriting && region.isReadOnly())) {
                throw new IllegalArgumentException("Cannot work in " + region + ": give memory that can be written");
            }
            addresses[i] = region.address();
        }
        return addresses;
    }
}
