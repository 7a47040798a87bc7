package org.needletail.cluster.reclaim;

import org.jspecify.annotations.Nullable;
import org.needletail.cluster.RepairReport;

/**
 * What a device records of one data folder.
 *
 * @param reclaimedBefore tombstones older than this may be gone, in seconds since the epoch
 */
record SyncState(@Nullable RepairReport report, double reclaimedBefore) {
    static final SyncState NONE = new SyncState(null, 0);

    /** Zero if the device has never synced. */
    double syncedAt() {
        return report == null || report.syncedAt() == null ? 0 : report.syncedAt();
    }
}
