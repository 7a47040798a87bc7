package org.needletail.listing.database;

import java.util.Map;
import java.util.Optional;
import org.needletail.common.Timestamp;
import org.needletail.listing.rows.Lifetime;
import org.needletail.listing.rows.Metadata;
import org.needletail.listing.rows.Report;
import org.needletail.listing.rows.Totals;

/**
 * All that a database says about itself, short of its rows.
 *
 * @param container empty for an account
 * @param hash of all the rows, whatever their order
 * @param markedDeleted whether this replica has taken a DELETE, and knows of no later PUT
 * @param totals for a container, of the rows in its own policy
 * @param reported what a container's account last heard from this replica
 * @param lastRow the highest row id ever given out, or -1
 * @param syncPoints by the id of another replica, the last of its rows that this one has
 * @param oldestSync when the stalest entry of the sync tables was written
 */
public record Summary(
        Kind kind,
        String account,
        String container,
        String id,
        String hash,
        Lifetime lifetime,
        boolean markedDeleted,
        Timestamp statusChangedAt,
        int policy,
        Totals totals,
        Map<Integer, Totals> byPolicy,
        Metadata metadata,
        Report reported,
        long lastRow,
        boolean hasTombstones,
        Map<String, Long> syncPoints,
        Optional<Timestamp> oldestSync) {

    public String path() {
        return kind == Kind.ACCOUNT ? "/" + account : "/" + account + "/" + container;
    }

    /** How many names it lists. */
    public long count() {
        return kind == Kind.ACCOUNT ? totals.containers() : totals.objects();
    }

    /** Whether it has no live row in any policy. */
    public boolean isEmpty() {
        return count() == 0
                && (kind == Kind.ACCOUNT || byPolicy.values().stream().allMatch(each -> each.objects() == 0));
    }

    /** Whether a delete is the last that was asked for, even if rows have arrived since. */
    public boolean isDoomed() {
        return (kind == Kind.ACCOUNT && markedDeleted) || lifetime.endsInDelete();
    }

    /** Whether clients are told that it does not exist. */
    public boolean isDeleted() {
        return (kind == Kind.ACCOUNT && markedDeleted) || (lifetime.endsInDelete() && count() == 0);
    }

    public Report report() {
        return new Report(lifetime.putAt(), lifetime.deletedAt(), totals.objects(), totals.bytes());
    }

    public boolean owesReport() {
        return kind == Kind.CONTAINER && !lifetime.putAt().equals(Timestamp.ZERO) && !report().equals(reported);
    }

    public long syncPoint(String replicaId) {
        return syncPoints.getOrDefault(replicaId, -1L);
    }
}
