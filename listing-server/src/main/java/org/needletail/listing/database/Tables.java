package org.needletail.listing.database;

import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.needletail.listing.rows.RowFields;
import org.needletail.node.sqlite.Sql;
import org.sqlite.SQLiteErrorCode;
import org.sqlite.SQLiteException;

/** An open database. */
public final class Tables implements AutoCloseable {
    private static final List<String> SHARD_RANGE_COLUMNS = List.of(
            "name",
            "timestamp",
            "lower",
            "upper",
            "object_count",
            "bytes_used",
            "meta_timestamp",
            "deleted",
            "state",
            "state_timestamp",
            "epoch");

    /** What is done in one transaction. */
    @FunctionalInterface
    public interface Work<T> {
        T run(Tables tables) throws SQLException;
    }

    /** The same, with no result. */
    @FunctionalInterface
    public interface Change {
        void apply(Tables tables) throws SQLException;
    }

    private final Sql sql;
    private final InfoRow header;
    private final Rows rows;

    private Tables(DatabaseKind kind, Sql sql) {
        this.sql = sql;
        header = new InfoRow(kind, sql);
        rows = new Rows(kind, sql);
    }

    /** Opens the file, if it is one that can be served rightly. */
    static Tables open(DatabaseKind kind, Path file) throws SQLException, DatabaseException {
        var tables = new Tables(kind, ListingSql.open(file));
        try {
            tables.checkSupported(kind, file);
            return tables;
        } catch (SQLException | DatabaseException | RuntimeException e) {
            tables.close();
            throw e;
        }
    }

    private void checkSupported(DatabaseKind kind, Path file) throws SQLException, DatabaseException {
        Set<String> names = ListingSql.all(sql, "SELECT name FROM sqlite_master WHERE type = 'table'").stream()
                .map(table -> table.text("name"))
                .collect(Collectors.toSet());
        if (!names.contains(kind.rowTable)) {
            throw DatabaseException.damaged(file, "it has no table of " + kind.rowTable + "s");
        }
        if (!names.contains("policy_stat")) {
            throw DatabaseException.tooOld(file);
        }
        if (names.contains("shard_range")
                && !ListingSql.all(sql, "SELECT 1 FROM shard_range WHERE deleted = 0 LIMIT 1")
                        .isEmpty()) {
            throw DatabaseException.sharded(file);
        }
    }

    public DatabaseSummary summary() throws SQLException {
        return header.summary();
    }

    public InfoRow header() {
        return header;
    }

    public Rows rows() {
        return rows;
    }

    public SyncPoints syncPoints() {
        return new SyncPoints(sql);
    }

    /** Keeps the ranges into which Swift has split this container. From the next opening on, it is refused. */
    void storeShardRanges(List<RowFields> ranges) throws SQLException {
        sql.script(Schema.SHARD_RANGES);
        for (RowFields range : ranges) {
            Object[] values = SHARD_RANGE_COLUMNS.stream()
                    .map(column -> range.text(column, ""))
                    .toArray();
            sql.update(
                    "INSERT INTO shard_range (" + String.join(", ", SHARD_RANGE_COLUMNS)
                            + ") SELECT ?1, ?, ?, ?, ?, ?, ?, ?, ?, ?, nullif(?, '')"
                            + " WHERE NOT EXISTS (SELECT 1 FROM shard_range WHERE name = ?1 AND deleted = 0)",
                    values);
        }
    }

    /** If the work fails, the transaction stays open until this is closed. */
    <T> T reading(Work<T> work) throws SQLException {
        return inTransaction("BEGIN", work);
    }

    <T> T writing(Work<T> work) throws SQLException {
        return inTransaction("BEGIN IMMEDIATE", work);
    }

    private <T> T inTransaction(String begin, Work<T> work) throws SQLException {
        sql.update(begin);
        T result = work.run(this);
        sql.update("COMMIT");
        return result;
    }

    /** Reads every page, and throws if one is wrong. The thorough check also compares the index with the table. */
    void verify(boolean thorough) throws SQLException {
        String verdict = ListingSql.one(
                        sql,
                        "SELECT "
                                + (thorough
                                        ? "integrity_check AS verdict FROM pragma_integrity_check"
                                        : "quick_check AS verdict FROM pragma_quick_check")
                                + " LIMIT 1")
                .text("verdict");
        if (!verdict.equals("ok")) {
            throw new SQLiteException(verdict, SQLiteErrorCode.SQLITE_CORRUPT);
        }
        // To SQLite, a column under another name is sound.
        var _ = rows.since(-1, 1);
    }

    /** Writes one consistent state, with the same row ids, to a new file. */
    void copyTo(Path file) throws SQLException {
        sql.update("VACUUM INTO ?", file.toString());
    }

    @Override
    public void close() {
        sql.close();
    }
}
