package org.needletail.erasure;

/**
 * How long one call stays with its vector kernel. Until the JIT has compiled it, vector code is about a hundred times
 * slower than scalar, and would hold a new process's threads for seconds. So a call that falls behind leaves its rest
 * to the scalar twin, and the share that each call does run warms the kernel up.
 */
record Patience(long graceNanos) {
    static final Patience DEFAULT = new Patience(2_000_000);
    static final Patience ENDLESS = new Patience(Long.MAX_VALUE / 2);

    /** Many times what compiled code needs, and a small part of what uncompiled code does. */
    private static final long NANOS_PER_BYTE = 2;

    /** For a call that began at this {@link System#nanoTime}, and has since worked through this many bytes. */
    boolean hasRunOut(long start, long bytes) {
        return System.nanoTime() - start > graceNanos + NANOS_PER_BYTE * bytes;
    }
}
