package org.needletail.node.disk;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.needletail.common.threads.Waiters;

/** One sync for all the writes under way to a log, whose writes have rising numbers. Any thread may wait for it. */
public final class SharedSync {

    private static final Duration PATIENCE = Duration.ofSeconds(30);

    private final Disk disk;
    private final Disk.Task<Long> sync;
    private final AtomicLong synced;
    private final AtomicReference<@Nullable Waiters> leader = new AtomicReference<>();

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
                var _ = syncNow();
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
            var _ = disk.callToSync(this::syncNow);
        } finally {
            leader.set(null);
            followers.release();
        }
    }

    private long syncNow() throws IOException {
        return synced.accumulateAndGet(sync.call(), Math::max);
    }
}
