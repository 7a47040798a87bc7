package org.needletail.monitor.status;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Shares one inspection among all who ask, and rests between two, so that watching a cluster cannot burden it. */
public final class StatusCache {
    private static final Duration MIN_REST = Duration.ofSeconds(1);
    private static final Duration MAX_REST = Duration.ofSeconds(30);
    private static final int REST_PER_WORK = 2;

    private final ClusterInspector inspector;
    private @Nullable ClusterStatus latest;
    private long askedAt;
    private long staleAt;

    /** A status, and how many seconds ago its inspection began. */
    public record Aged(ClusterStatus status, double age) {}

    public StatusCache(ClusterInspector inspector) {
        this.inspector = inspector;
    }

    public synchronized Aged get() throws IOException {
        long began = System.nanoTime();
        if (latest == null || began - staleAt >= 0) {
            try {
                latest = inspector.inspect();
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new InterruptedIOException();
            }
            askedAt = began;
            long ended = System.nanoTime();
            staleAt = ended + Math.clamp(REST_PER_WORK * (ended - began), MIN_REST.toNanos(), MAX_REST.toNanos());
        }
        return new Aged(latest, (System.nanoTime() - askedAt) / 1e9);
    }
}
