package org.needletail.listing.database;

import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Timestamp;
import org.needletail.listing.rows.ContainerReport;
import org.needletail.listing.rows.Lifetime;
import org.needletail.listing.rows.ListingMetadata;
import org.needletail.listing.rows.RowFields;
import org.needletail.listing.rows.RowTotals;
import org.needletail.node.sqlite.Sql;

/** The one row in which a database describes itself. */
public final class InfoRow {
    private static final String DELETED = "DELETED";
    /** Ours, and followed by the timestamp of the delete. */
    private static final String FENCED = "DELETING ";

    private final DatabaseKind kind;
    private final Sql sql;

    InfoRow(DatabaseKind kind, Sql sql) {
        this.kind = kind;
        this.sql = sql;
    }

    DatabaseSummary summary() throws SQLException {
        RowFields header = ListingSql.one(
                sql,
                "SELECT *, (SELECT seq FROM sqlite_sequence WHERE name = '" + kind.rowTable + "') AS last_row,"
                        + " EXISTS (SELECT 1 FROM " + kind.rowTable + " WHERE deleted = 1) AS has_tombstones,"
                        + " (SELECT min(0 + updated_at) FROM (SELECT updated_at FROM incoming_sync UNION ALL SELECT updated_at FROM outgoing_sync)) AS oldest_sync"
                        + " FROM " + kind.headerTable);
        Map<Integer, RowTotals> byPolicy = new TreeMap<>();
        ListingSql.all(sql, "SELECT * FROM policy_stat")
                .forEach(row -> byPolicy.put(row.policy(), RowTotals.from(row)));
        Map<String, Long> syncPoints = new HashMap<>();
        ListingSql.all(sql, "SELECT remote_id, sync_point FROM incoming_sync")
                .forEach(row -> syncPoints.put(row.text("remote_id"), row.number("sync_point")));
        var reported = new ContainerReport(
                header.timestamp("reported_put_timestamp", Timestamp.ZERO),
                header.timestamp("reported_delete_timestamp", Timestamp.ZERO),
                header.number("reported_object_count", 0),
                header.number("reported_bytes_used", 0));
        if (!DatabaseLocation.isHash(header.text("hash"))) {
            throw new IllegalArgumentException("hash is not an MD5");
        }
        Lifetime lifetime = Lifetime.from(header);
        return new DatabaseSummary(
                kind,
                header.text("account"),
                header.text("container", ""),
                header.text("id"),
                header.text("hash"),
                lifetime,
                // Swift leaves the status set when it merges a later PUT.
                header.text("status", "").equals(DELETED) && !lifetime.outlivesDelete(),
                fenceIn(header, lifetime).orElse(null),
                header.timestamp("status_changed_at", Timestamp.ZERO),
                header.policy(),
                kind == DatabaseKind.ACCOUNT
                        ? RowTotals.from(header)
                        : byPolicy.getOrDefault(header.policy(), RowTotals.NONE),
                byPolicy,
                ListingMetadata.parse(header.text("metadata", "")),
                reported,
                header.number("last_row", -1),
                header.number("has_tombstones") != 0,
                syncPoints,
                Timestamp.tryParse(header.text("oldest_sync", "")));
    }

    private static Optional<Timestamp> fenceIn(RowFields header, Lifetime lifetime) {
        return Optional.of(header.text("status", ""))
                .filter(status -> status.startsWith(FENCED))
                .flatMap(status -> Timestamp.tryParse(status.substring(FENCED.length())))
                .filter(fence -> fence.isAfter(lifetime.deletedAt()));
    }

    /** Whether it is fenced or doomed. */
    boolean isClosed() throws SQLException {
        RowFields header = ListingSql.one(
                sql, "SELECT status, created_at, put_timestamp, delete_timestamp FROM " + kind.headerTable);
        Lifetime lifetime = Lifetime.from(header);
        return lifetime.endsInDelete() || fenceIn(header, lifetime).isPresent();
    }

    /** See {@link DatabaseSummary#fence}. Null lifts it. */
    public void setFence(@Nullable Timestamp delete) throws SQLException {
        set("status = ?", delete == null ? "" : FENCED + delete.internal());
    }

    void insert(String id, InitialState birth) throws SQLException {
        sql.update(
                "INSERT INTO " + kind.headerTable
                        + " (account, id, created_at, put_timestamp, status_changed_at, metadata) VALUES (?, ?, ?, ?, ?, ?)",
                birth.account(),
                id,
                birth.now().internal(),
                birth.putAt().internal(),
                birth.putAt().internal(),
                birth.metadata().json());
        if (kind == DatabaseKind.ACCOUNT) {
            set("container_count = 0");
        } else {
            set("container = ?", birth.container());
            setPolicy(birth.policy(), birth.putAt());
        }
    }

    /** Makes a copy a replica in its own right, which has reported nothing yet. */
    void setId(String id) throws SQLException {
        set("id = ?", id);
        if (kind == DatabaseKind.CONTAINER) {
            setReported(ContainerReport.NONE);
        }
    }

    public void setLifetime(Lifetime lifetime) throws SQLException {
        set(
                "created_at = ?, put_timestamp = ?, delete_timestamp = ?",
                lifetime.createdAt().internal(),
                Lifetime.spell(lifetime.putAt()),
                Lifetime.spell(lifetime.deletedAt()));
        clearStatusIf(lifetime.outlivesDelete());
    }

    /** Swift's reaper goes by the status alone. */
    private void clearStatusIf(boolean putSinceDelete) throws SQLException {
        if (kind == DatabaseKind.ACCOUNT && putSinceDelete) {
            set("status = ''");
        }
    }

    public void setMetadata(ListingMetadata metadata) throws SQLException {
        set("metadata = ?", metadata.json());
    }

    public void statusChanged(Timestamp when) throws SQLException {
        set("status_changed_at = max(?, status_changed_at)", when.internal());
    }

    /** Records a DELETE, which also clears the metadata. */
    public void delete(DatabaseSummary before, Timestamp when) throws SQLException {
        setMetadata(before.metadata().clearedAt(when));
        if (when.isAfter(before.lifetime().deletedAt())) {
            set("delete_timestamp = ?, status_changed_at = ?, status = ?", when.internal(), when.internal(), DELETED);
            clearStatusIf(before.lifetime().putAt().isAfter(when));
        }
    }

    public void setPolicy(int policy, Timestamp when) throws SQLException {
        sql.update("INSERT OR IGNORE INTO policy_stat (storage_policy_index) VALUES (?)", policy);
        // Other rows are misplaced from now on.
        set("storage_policy_index = ?, reconciler_sync_point = -1", policy);
        statusChanged(when);
    }

    /** Up to this row, those in a wrong policy have been queued for the reconciler. */
    public long reconcilerPoint() throws SQLException {
        return ListingSql.one(sql, "SELECT reconciler_sync_point AS point FROM container_info")
                .number("point");
    }

    public void setReconcilerPoint(long row) throws SQLException {
        set("reconciler_sync_point = ?", row);
    }

    public void setReported(ContainerReport report) throws SQLException {
        set(
                "reported_put_timestamp = ?, reported_delete_timestamp = ?, reported_object_count = ?, reported_bytes_used = ?",
                Lifetime.spell(report.putAt()),
                Lifetime.spell(report.deletedAt()),
                report.objects(),
                report.bytes());
    }

    /** Has Swift's container sync, should it run here later, start from the first row. */
    public void restartContainerSync() throws SQLException {
        set("x_container_sync_point1 = -1, x_container_sync_point2 = -1");
    }

    private void set(String assignments, Object... values) throws SQLException {
        sql.update("UPDATE " + kind.headerTable + " SET " + assignments, values);
    }
}
