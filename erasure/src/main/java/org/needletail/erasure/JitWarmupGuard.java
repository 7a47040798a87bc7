package org.needletail.erasure;

import java.util.function.LongSupplier;

/**
 * How long one call stays with its vector kernel. Until the JIT has compiled it, vector code is about a hundred times
 * slower than scalar, and would hold a new process's threads for seconds. So a call that falls behind leaves its rest
 * to the scalar twin, and the share that each call does run warms the kernel up.
 */
record JitWarmupGuard(long graceNanos) {
    static final JitWarmupGuard DEFAULT = new JitWarmupGuard(2_000_000);
    static final JitWarmupGuard ENDLESS = new JitWarmupGuard(Long.MAX_VALUE / 2);

    /** Many times what compiled code needs, and a small part of what uncompiled code does. */
    private static final long NANOS_PER_BYTE = 2;

    Watch watchOneCall() {
        return new Watch(graceNanos, System::nanoTime);
    }

    static final class Watch {
        private final long graceNanos;
        private final LongSupplier nanoTime;
        private final long start;

        /** Then the kernel is compiled, and any later delay is time that the core gave to another thread. */
        private boolean wasOnPace;

        Watch(long graceNanos, LongSupplier nanoTime) {
            this.graceNanos = graceNanos;
            this.nanoTime = nanoTime;
            start = nanoTime.getAsLong();
        }

        /** For a call that has worked through this many bytes so far. */
        boolean hasRunOut(long bytes) {
            if (wasOnPace) {
                return false;
            }
            long behind = nanoTime.getAsLong() - start - NANOS_PER_BYTE * bytes;
            wasOnPace = behind <= 0;
            return behind > graceNanos;
        }
    }
}
