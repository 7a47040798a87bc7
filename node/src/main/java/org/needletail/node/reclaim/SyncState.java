package org.needletail.node.reclaim;

import org.jspecify.annotations.Nullable;

/**
 * What a device records of one data folder.
 *
 * @param baseline a time up to which it has missed no delete, before any pass says so: when the folder was made, or
 *     how far its copies were checked after it was stale
 * @param reclaimedBefore tombstones older than this may be gone, in seconds since the epoch
 */
record SyncState(@Nullable RepairReport report, double baseline, double reclaimedBefore) {
    static final SyncState NONE = new SyncState(null, 0, 0);

    /** Zero if nothing is known, as of a disk that Swift or an earlier release wrote. */
    double syncedAt() {
        return report == null || report.syncedAt() == null ? baseline : Math.max(baseline, report.syncedAt());
    }

    /** Forgets what earlier passes found. */
    SyncState startingAt(double time) {
        return new SyncState(null, time, reclaimedBefore);
    }
}
