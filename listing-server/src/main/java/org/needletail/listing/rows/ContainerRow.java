package org.needletail.listing.rows;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.needletail.common.Timestamp;

/** A container in its account. The times stay as they were spelled, because the account's hash is made of their text. */
public record ContainerRow(String name, String putAt, String deletedAt, long objects, long bytes, int policy)
        implements Row {
    public static final List<String> COLUMNS = List.of(
            "name",
            "put_timestamp",
            "delete_timestamp",
            "object_count",
            "bytes_used",
            "deleted",
            "storage_policy_index");

    public static ContainerRow from(RowFields fields) {
        return new ContainerRow(
                fields.name(),
                spelledTime(fields, "put_timestamp"),
                spelledTime(fields, "delete_timestamp"),
                fields.number("object_count", 0),
                fields.number("bytes_used", 0),
                fields.policy());
    }

    private static String spelledTime(RowFields fields, String name) {
        var _ = fields.timestamp(name);
        return fields.text(name);
    }

    public boolean tellsOfDelete() {
        return isAfter(deletedAt, putAt);
    }

    /** The totals have no time of their own, so the last to arrive count, unless they are from before a delete. */
    @Override
    public Row over(Row stored) {
        ContainerRow old = (ContainerRow) stored;
        if (old.tellsOfDelete() && isAfter(old.deletedAt, deletedAt) && !isNewsTo(old)) {
            return old;
        }
        return new ContainerRow(
                name,
                isAfter(old.putAt, putAt) ? old.putAt : putAt,
                isAfter(old.deletedAt, deletedAt) ? old.deletedAt : deletedAt,
                objects,
                bytes,
                policy);
    }

    public boolean isNewsTo(ContainerRow stored) {
        return isAfter(putAt, stored.putAt) || isAfter(deletedAt, stored.deletedAt);
    }

    private static boolean isAfter(String one, String other) {
        return Timestamp.parse(one).isAfter(Timestamp.parse(other));
    }

    @Override
    public List<Object> columns() {
        return List.of(name, putAt, deletedAt, objects, bytes, tellsOfDelete() && objects == 0 ? 1 : 0, policy);
    }

    @Override
    public List<Object> pendingFields() {
        return columns();
    }

    @Override
    public Map<String, Object> listed() {
        Map<String, Object> entry = new LinkedHashMap<>(8);
        entry.put("name", name);
        entry.put("count", objects);
        entry.put("bytes", bytes);
        entry.put("last_modified", Timestamp.parse(putAt).iso());
        return entry;
    }
}
