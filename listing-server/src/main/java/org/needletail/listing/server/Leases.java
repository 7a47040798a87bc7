package org.needletail.listing.server;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.listing.database.DatabaseLocation;
import org.needletail.node.server.Backend;
import org.needletail.transport.Request;

/**
 * Who has lately read each database's settings, and will rely on them until {@link ContainerLayer#LEASE} has passed. A lease is
 * noted before the read, and looked for after a change, so one of the two always sees the other.
 */
final class Leases {
    private static final long LEASE_NANOS = ContainerLayer.LEASE.toNanos();

    /** The process before this one may have granted any. */
    private final long startedAt = System.nanoTime();

    private final Cache<DatabaseLocation, Latest> latest = Caffeine.newBuilder()
            .executor(Runnable::run)
            .expireAfterWrite(ContainerLayer.LEASE.multipliedBy(2))
            .build();

    /** The last lease, and when the last of any other holder was granted. */
    private record Latest(String holder, long grantedAt, long otherAt) {}

    void grant(Request read, DatabaseLocation location) {
        String holder = read.headers().get(Backend.LEASE_HOLDER);
        if (holder != null) {
            latest.asMap()
                    .compute(location, (_, last) -> new Latest(holder, System.nanoTime(), lastOfOthers(last, holder)));
        }
    }

    long millisLeft(Request change, DatabaseLocation location) {
        long grantedAt =
                lastOfOthers(latest.getIfPresent(location), change.headers().get(Backend.LEASE_HOLDER, ""));
        return Math.max(0, Math.ceilDiv(grantedAt + LEASE_NANOS - System.nanoTime(), 1_000_000));
    }

    private long lastOfOthers(@Nullable Latest last, String holder) {
        return last == null ? startedAt : last.holder.equals(holder) ? last.otherAt : last.grantedAt;
    }
}
