package org.needletail.listing.database;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Timestamp;
import org.needletail.listing.rows.ContainerReport;
import org.needletail.listing.rows.Lifetime;
import org.needletail.listing.rows.ListingMetadata;
import org.needletail.listing.rows.RowTotals;

/**
 * All that a database says about itself, short of its rows.
 *
 * @param container empty for an account
 * @param hash of all the rows, whatever their order
 * @param markedDeleted whether this replica has taken a DELETE, and knows of no later PUT
 * @param fence the timestamp of a container's delete that this replica has agreed to, and whose outcome it has yet to hear
 * @param totals for a container, of the rows in its own policy
 * @param reported what a container's account last heard from this replica
 * @param lastRow the highest row id ever given out, or -1
 * @param syncPoints by the id of another replica, the last of its rows that this one has
 * @param oldestSync when the stalest entry of the sync tables was written
 */
public record DatabaseSummary(
        DatabaseKind kind,
        String account,
        String container,
        String id,
        String hash,
        Lifetime lifetime,
        boolean markedDeleted,
        @Nullable Timestamp fence,
        Timestamp statusChangedAt,
        int policy,
        RowTotals totals,
        Map<Integer, RowTotals> byPolicy,
        ListingMetadata metadata,
        ContainerReport reported,
        long lastRow,
        boolean hasTombstones,
        Map<String, Long> syncPoints,
        Optional<Timestamp> oldestSync) {

    /** Has the timestamp of a delete that a quorum agreed to while the container was empty. */
    public static final String AGREED_DELETE = "X-Container-Sysmeta-Needletail-Deleted";

    /** Has the policy with which a quorum created the container while some replica could not be asked. */
    public static final String AGREED_POLICY = "X-Container-Sysmeta-Needletail-Policy";

    public String path() {
        return kind == DatabaseKind.ACCOUNT ? "/" + account : "/" + account + "/" + container;
    }

    /** How many names it lists. */
    public long count() {
        return kind == DatabaseKind.ACCOUNT ? totals.containers() : totals.objects();
    }

    /** Whether it has no live row in any policy. */
    public boolean isEmpty() {
        return count() == 0
                && (kind == DatabaseKind.ACCOUNT || byPolicy.values().stream().allMatch(each -> each.objects() == 0));
    }

    /** Whether a delete is the last that was asked for, even if rows have arrived since. */
    public boolean isDoomed() {
        return (kind == DatabaseKind.ACCOUNT && markedDeleted) || lifetime.endsInDelete();
    }

    /** Whether clients are told that it does not exist. */
    public boolean isDeleted() {
        return (kind == DatabaseKind.ACCOUNT && markedDeleted)
                || (lifetime.endsInDelete() && count() == 0)
                || isDeletedByAgreement();
    }

    /** Rows that have come since are of writes that were never acknowledged, and do not bring the container back. */
    public boolean isDeletedByAgreement() {
        ListingMetadata.Item mark = metadata.items().get(AGREED_DELETE);
        return lifetime.endsInDelete()
                && mark != null
                && mark.value().equals(lifetime.deletedAt().internal());
    }

    /** The highest timestamp among its lifetime and its settings. */
    public Timestamp changedAt() {
        return metadata.items().values().stream()
                .map(ListingMetadata.Item::setAt)
                .reduce(Timestamp.max(lifetime.putAt(), lifetime.deletedAt()), Timestamp::max);
    }

    public ContainerReport report() {
        RowTotals shown = isDeletedByAgreement() ? RowTotals.NONE : totals;
        return new ContainerReport(lifetime.putAt(), lifetime.deletedAt(), shown.objects(), shown.bytes());
    }

    public boolean owesReport() {
        return kind == DatabaseKind.CONTAINER && !lifetime.putAt().equals(Timestamp.ZERO) && !report().equals(reported);
    }

    public long syncPoint(String replicaId) {
        return syncPoints.getOrDefault(replicaId, -1L);
    }

    /** Whoever has all of this replica's rows also has all that it had read from others. */
    public Map<String, Long> pointsReached() {
        Map<String, Long> points = new HashMap<>(syncPoints);
        points.put(id, lastRow);
        return points;
    }
}
