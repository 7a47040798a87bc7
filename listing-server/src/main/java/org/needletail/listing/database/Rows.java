package org.needletail.listing.database;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Timestamp;
import org.needletail.listing.rows.ContainerRow;
import org.needletail.listing.rows.ListedRow;
import org.needletail.listing.rows.ObjectRow;
import org.needletail.listing.rows.Row;
import org.needletail.listing.rows.RowFields;
import org.needletail.listing.rows.RowSelection;
import org.needletail.node.sqlite.Sql;

/** The table of names. Its triggers keep the totals and the hash, so a row is never updated, only replaced. */
public final class Rows {
    private static final int RECLAIM_PAGE = 10_000;
    private static final int PROBE = 32;

    /** SQLite sorts every text before every blob. */
    private static final byte[] AFTER_ALL_NAMES = {0};

    /** A row with its id, which tells in what order this replica got it. */
    public record Numbered(long id, Row row) {}

    /**
     * A run of tombstones, in the order of their names.
     *
     * @param last the last name, after which the next run starts
     */
    public record Tombstones(String after, String last, Timestamp oldest) {}

    private final DatabaseKind kind;
    private final Sql sql;
    private final String select;
    private final String find;
    private final String probe;
    private final String delete;
    private final String insert;

    Rows(DatabaseKind kind, Sql sql) {
        this.kind = kind;
        this.sql = sql;
        String columns = String.join(", ", kind.columns());
        select = "SELECT " + columns + ", ROWID FROM " + kind.rowTable;
        // The only index starts with "deleted", so every search has to name it.
        find = select + " WHERE deleted IN (0, 1) AND name = ?";
        probe = "SELECT name FROM " + kind.rowTable + " WHERE deleted IN (0, 1) AND name IN (?"
                + ", ?".repeat(PROBE - 1) + ")";
        delete = "DELETE FROM " + kind.rowTable + " WHERE ROWID = ?";
        insert = "INSERT INTO " + kind.rowTable + " (" + columns + ") VALUES (?, ?, ?, ?, ?, ?, ?)";
    }

    public void merge(List<Row> arrivals) throws SQLException {
        for (int from = 0; from < arrivals.size(); from += PROBE) {
            List<Row> some = arrivals.subList(from, Math.min(from + PROBE, arrivals.size()));
            Set<String> present = some.size() == PROBE ? namesAmong(some) : null;
            for (Row arrival : some) {
                merge(arrival, present == null || !present.add(arrival.name()) ? find(arrival) : null);
            }
        }
    }

    /** Most rows are new, and one search for many names costs far less than one for each. */
    private Set<String> namesAmong(List<Row> arrivals) throws SQLException {
        return new HashSet<>(sql.list(
                row -> text(row, 1), probe, arrivals.stream().map(Row::name).toArray()));
    }

    private void merge(Row arrival, @Nullable Numbered stored) throws SQLException {
        Row merged = stored == null ? arrival : arrival.over(stored.row);
        if (stored != null) {
            if (merged.equals(stored.row)) {
                return;
            }
            sql.update(delete, stored.id);
        }
        sql.update(insert, merged.columns().toArray());
    }

    /** Only those of an account's rows that tell of a later creation or delete. Totals have no time, and may be the older. */
    public void mergeLifetimes(List<Row> arrivals) throws SQLException {
        for (Row arrival : arrivals) {
            Numbered stored = find(arrival);
            if (stored == null || ((ContainerRow) arrival).isNewsTo((ContainerRow) stored.row)) {
                merge(List.of(arrival));
            }
        }
    }

    /** A container has a row for each policy that a name was written under. An account has one for each name. */
    private @Nullable Numbered find(Row arrival) throws SQLException {
        for (Numbered stored : numbered(find, arrival.name())) {
            if (kind == DatabaseKind.ACCOUNT || stored.row.policy() == arrival.policy()) {
                return stored;
            }
        }
        return null;
    }

    public List<Numbered> since(long id, int limit) throws SQLException {
        return numbered(select + " WHERE ROWID > ? ORDER BY ROWID LIMIT ?", id, limit);
    }

    /** Replicas judge by their last row ids whether one is so far behind that it needs a whole copy. */
    public void skipIdsTo(long id) throws SQLException {
        sql.update("UPDATE sqlite_sequence SET seq = ?1 WHERE name = ?2 AND seq < ?1", id, kind.rowTable);
    }

    /** One page. Each folder costs one seek, however many names it hides. An account ignores the policy. */
    public List<ListedRow> list(RowSelection selection, int policy) throws SQLException {
        String scan = select + " WHERE deleted = 0 AND name >= ? AND name < ? AND "
                + (kind == DatabaseKind.ACCOUNT ? "? >= 0" : "storage_policy_index = ?") + " ORDER BY name"
                + (selection.reverse() ? " DESC" : "");
        List<ListedRow> page = new ArrayList<>();
        for (RowSelection.Range range = selection.range(); range != null; ) {
            try (ResultSet rows = sql.query(
                    scan, range.low(), Objects.<Object>requireNonNullElse(range.high(), AFTER_ALL_NAMES), policy)) {
                String folder = listUpToFolder(rows, selection, page);
                range = folder == null ? null : selection.skipping(range, folder);
            }
        }
        return page;
    }

    /** Adds entries up to and including the next folder, which it returns; null once the page is complete. */
    private @Nullable String listUpToFolder(ResultSet rows, RowSelection selection, List<ListedRow> page)
            throws SQLException {
        while (page.size() < selection.limit() && rows.next()) {
            String name = text(rows, 1);
            String folder = selection.folderOf(name);
            if (folder != null) {
                if (selection.showsFolder(folder)) {
                    page.add(new ListedRow.Folder(folder));
                }
                return folder;
            }
            if (selection.showsName(name)) {
                page.add(read(name, rows));
            }
        }
        return null;
    }

    public Optional<Tombstones> tombstonesAfter(String name) throws SQLException {
        RowFields run = ListingSql.one(
                sql,
                "SELECT max(name) AS last, min(deleted_at) AS oldest FROM (SELECT name, " + kind.deleteTimeColumn
                        + " AS deleted_at FROM " + kind.rowTable
                        + " WHERE deleted = 1 AND name > ? ORDER BY name LIMIT " + RECLAIM_PAGE + ")",
                name);
        return oldest(run).map(oldest -> new Tombstones(name, run.text("last"), oldest));
    }

    public Optional<Timestamp> oldestTombstoneSince(long id) throws SQLException {
        return oldest(ListingSql.one(
                sql,
                "SELECT min(" + kind.deleteTimeColumn + ") AS oldest FROM " + kind.rowTable
                        + " WHERE ROWID > ? AND +deleted = 1",
                id));
    }

    private static Optional<Timestamp> oldest(RowFields found) {
        return found.has("oldest")
                ? Optional.of(ObjectRow.Times.parse(found.text("oldest")).data())
                : Optional.empty();
    }

    /** Forgets those of the tombstones that are older than the horizon. */
    public void reclaim(Tombstones run, Timestamp horizon) throws SQLException {
        sql.update(
                "DELETE FROM " + kind.rowTable + " WHERE deleted = 1 AND name > ? AND name <= ? AND "
                        + kind.deleteTimeColumn + " < ?",
                run.after,
                run.last,
                horizon.normal());
    }

    private List<Numbered> numbered(String query, Object... arguments) throws SQLException {
        try (ResultSet rows = sql.query(query, arguments)) {
            List<Numbered> found = new ArrayList<>();
            while (rows.next()) {
                found.add(new Numbered(rows.getLong(8), read(text(rows, 1), rows)));
            }
            return found;
        }
    }

    private Row read(String name, ResultSet row) throws SQLException {
        return switch (kind) {
            case ACCOUNT ->
                new ContainerRow(name, text(row, 2), text(row, 3), row.getLong(4), row.getLong(5), row.getInt(7));
            case CONTAINER ->
                new ObjectRow(
                        name,
                        ObjectRow.Times.parse(text(row, 2)),
                        row.getLong(3),
                        text(row, 4),
                        text(row, 5),
                        row.getInt(6) != 0,
                        row.getInt(7));
        };
    }

    private static String text(ResultSet row, int column) throws SQLException {
        return Objects.requireNonNullElse(row.getString(column), "");
    }
}
