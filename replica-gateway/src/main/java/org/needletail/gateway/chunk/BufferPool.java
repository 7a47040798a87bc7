package org.needletail.gateway.chunk;

import java.lang.ref.WeakReference;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Arrays that have held a chunk, for the next chunk of the same size. With a new one for each, the collector would run
 * every few blocks, and copy all that are under way. It may still take any that waits here.
 */
public final class BufferPool {
    private static final int WORTH_KEEPING = 256 << 10;
    private static final int MAX_KEPT = 32;

    private final Deque<WeakReference<byte[]>> kept = new ArrayDeque<>();

    /** An array that may hold another chunk's bytes, so it must be overwritten whole. */
    public byte[] take(int length) {
        synchronized (this) {
            for (var spares = kept.iterator(); spares.hasNext(); ) {
                byte[] spare = spares.next().get();
                if (spare != null && spare.length == length) {
                    spares.remove();
                    return spare;
                }
            }
        }
        return new byte[length];
    }

    /** Nothing may use the array afterwards. */
    public synchronized void giveBack(byte[] array) {
        if (array.length >= WORTH_KEEPING) {
            kept.addFirst(new WeakReference<>(array));
            if (kept.size() > MAX_KEPT) {
                kept.removeLast();
            }
        }
    }
}
