package org.needletail.monitor.status;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Shares one inspection among all who ask, and rests between two, so that watching a cluster cannot burden it. */
public final class RecentStatus {
    private static final Duration MIN_REST = Duration.ofSeconds(1);
    private static final Duration MAX_REST = Duration.ofSeconds(30);
    private static final int REST_PER_WORK = 2;

    private final Inspector inspector;
    private @Nullable ClusterStatus latest;
    private long staleAt;

    public RecentStatus(Inspector inspector) {
        this.inspector = inspector;
    }

    public synchronized ClusterStatus get() throws IOException {
        long began = System.nanoTime();
        if (latest == null || began - staleAt >= 0) {
            try {
                latest = inspector.inspect();
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new InterruptedIOException();
            }
            long ended = System.nanoTime();
            staleAt = ended + Math.clamp(REST_PER_WORK * (ended - began), MIN_REST.toNanos(), MAX_REST.toNanos());
        }
        return latest;
    }
}
