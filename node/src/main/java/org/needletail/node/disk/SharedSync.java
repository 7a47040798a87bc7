package org.needletail.node.disk;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.needletail.common.threads.Waiters;

/** One sync for all the writes under way to a log, whose writes have rising numbers. Any thread may wait for it. */
public final class SharedSync {
    /** A sync that is quicker than this costs less than the way to another thread and back. */
    private static final long QUICK_NANOS = 100_000;

    private static final Duration PATIENCE = Duration.ofSeconds(30);

    private final Disk disk;
    private final Disk.Task<Long> sync;
    private final AtomicLong synced;
    private final AtomicReference<@Nullable Waiters> leader = new AtomicReference<>();
    private volatile long usualNanos = 2 * QUICK_NANOS;

    /** {@code sync} makes the log durable, and tells up to which number. Several threads may call it at once. */
    public SharedSync(Disk disk, long synced, Disk.Task<Long> sync) {
        this.disk = disk;
        this.sync = sync;
        this.synced = new AtomicLong(synced);
    }

    public boolean covers(long write) {
        return synced.get() >= write;
    }

    /** Returns once that write is durable. */
    public void await(long write) throws IOException {
        while (!covers(write)) {
            if (disk.isInTask()) {
                // The leader may be waiting for this very thread.
                var _ = timedSync();
                return;
            }
            var mine = new Waiters();
            Waiters current = leader.compareAndExchange(null, mine);
            if (current == null) {
                lead(mine);
            } else if (!current.await(PATIENCE)) {
                throw new DiskUnavailableException("device " + disk.name() + " has not synced for "
                        + PATIENCE.toSeconds() + " s; look for its errors in the kernel's log");
            }
        }
    }

    private void lead(Waiters followers) throws IOException {
        try {
            var _ = usualNanos < QUICK_NANOS ? disk.callBriefly(this::timedSync) : disk.call(this::timedSync);
        } finally {
            leader.set(null);
            followers.release();
        }
    }

    private long timedSync() throws IOException {
        long start = System.nanoTime();
        long upTo = synced.accumulateAndGet(sync.call(), Math::max);
        long usual = usualNanos;
        // One that has merely lost its processor for a while must not outweigh many others.
        usualNanos = usual + (Math.min(System.nanoTime() - start, 4 * QUICK_NANOS) - usual) / 16;
        return upTo;
    }
}
