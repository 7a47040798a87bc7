package org.needletail.listing.database;

import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import org.needletail.common.Timestamp;
import org.needletail.node.sqlite.Sql;

/** How far this replica has read each other one, and how far it has sent to each. A point never goes back. */
public final class SyncPoints {
    private final Sql sql;

    SyncPoints(Sql sql) {
        this.sql = sql;
    }

    public void received(Map<String, Long> points) throws SQLException {
        for (Map.Entry<String, Long> point : points.entrySet()) {
            raise("incoming_sync", point.getKey(), point.getValue());
        }
    }

    public void sent(String replicaId, long point) throws SQLException {
        raise("outgoing_sync", replicaId, point);
    }

    /** Notes that a replica is still there, unless that has been done since {@code due}. */
    public void heardOf(String replicaId, Timestamp due, Timestamp now) throws SQLException {
        sql.update(
                "UPDATE incoming_sync SET updated_at = ? WHERE remote_id = ? AND 0 + updated_at < ?",
                now.ceilSeconds(),
                replicaId,
                due.ceilSeconds());
    }

    /** Forgets the replicas that have not been heard of since the horizon. */
    public void reclaim(Timestamp horizon) throws SQLException {
        for (String table : List.of("incoming_sync", "outgoing_sync")) {
            sql.update("DELETE FROM " + table + " WHERE 0 + updated_at < ?", horizon.ceilSeconds());
        }
    }

    private void raise(String table, String replicaId, long point) throws SQLException {
        sql.update(
                "INSERT INTO " + table
                        + " (remote_id, sync_point) VALUES (?1, ?2) ON CONFLICT (remote_id) DO UPDATE SET sync_point = ?2 WHERE sync_point < ?2",
                replicaId,
                point);
    }
}
