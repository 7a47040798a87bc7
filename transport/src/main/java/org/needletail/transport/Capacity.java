package org.needletail.transport;

/**
 * How much one server takes on at a time. Each connection and request holds a bounded share of memory, so these bound
 * the whole.
 *
 * @param requests those under way with no large body in either direction
 * @param transfers those under way with one
 */
public record Capacity(int connections, int requests, int transfers) {
    /** A proxy's transfer holds a segment, its fragments, and a window for each node. */
    public static Capacity ofProxy() {
        return new Capacity(oneFor(256 << 10), oneFor(8 << 20), oneFor(16 << 20));
    }

    /** Any other server's holds a few windows. */
    public static Capacity ofNode() {
        return new Capacity(oneFor(64 << 10), oneFor(2 << 20), oneFor(2 << 20));
    }

    private static int oneFor(int bytes) {
        long memory =
                Math.min(Runtime.getRuntime().maxMemory(), io.netty.util.internal.PlatformDependent.maxDirectMemory());
        return Math.clamp(memory / bytes, 4, Integer.MAX_VALUE);
    }
}
