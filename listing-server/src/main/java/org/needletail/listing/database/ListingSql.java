package org.needletail.listing.database;

import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.needletail.listing.rows.RowFields;
import org.needletail.node.sqlite.Sql;

/** SQLite, as listings use it. */
final class ListingSql {
    private ListingSql() {}

    static Sql open(Path file) throws SQLException {
        return prepare(Sql.open(file, Database.LOCK_WAIT));
    }

    static Sql inMemory() throws SQLException {
        return prepare(Sql.inMemory());
    }

    private static Sql prepare(Sql sql) throws SQLException {
        try {
            sql.define("chexor", 3, new Chexor());
            // A commit is the removal of the journal, and only EXTRA syncs that.
            sql.script("PRAGMA synchronous = EXTRA; PRAGMA temp_store = MEMORY");
            return sql;
        } catch (SQLException e) {
            sql.close();
            throw e;
        }
    }

    /** A short result, whole. */
    static List<RowFields> all(Sql sql, String statement, Object... arguments) throws SQLException {
        List<String> names = new ArrayList<>();
        return sql.list(
                row -> {
                    for (int column = names.size() + 1;
                            column <= row.getMetaData().getColumnCount();
                            column++) {
                        names.add(row.getMetaData().getColumnName(column));
                    }
                    List<@Nullable Object> values = new ArrayList<>(names.size());
                    for (int column = 1; column <= names.size(); column++) {
                        values.add(row.getObject(column));
                    }
                    return RowFields.of(names, values);
                },
                statement,
                arguments);
    }

    /** The first row. Without one the database is damaged, which throws {@link IllegalArgumentException}. */
    static RowFields one(Sql sql, String statement, Object... arguments) throws SQLException {
        return all(sql, statement, arguments).stream()
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException("a row that every database has is missing"));
    }
}
