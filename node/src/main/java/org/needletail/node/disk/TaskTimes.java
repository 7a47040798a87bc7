package org.needletail.node.disk;

import java.io.IOException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** How long one kind of a device's tasks has lately taken. Threads may race here. */
final class TaskTimes {
    private static final long STALL_NANOS = 30_000_000;

    private final long quickNanos;
    private volatile long usualNanos;

    TaskTimes(Duration quick, boolean atFirst) {
        quickNanos = quick.toNanos();
        usualNanos = atFirst ? 0 : 2 * quickNanos;
    }

    boolean areQuick() {
        return usualNanos < quickNanos;
    }

    <T extends @Nullable Object> T of(Disk.Task<T> task) throws IOException {
        long start = System.nanoTime();
        try {
            return task.call();
        } finally {
            long nanos = System.nanoTime() - start;
            // A task that has merely lost its processor for a moment must not outweigh many others.
            long counted = nanos < STALL_NANOS ? Math.min(nanos, 4 * quickNanos) : nanos;
            long usual = usualNanos;
            usualNanos = usual + (counted - usual) / 16;
        }
    }
}
