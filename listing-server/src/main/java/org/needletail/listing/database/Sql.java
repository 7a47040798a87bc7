package org.needletail.listing.database;

import java.nio.file.Path;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.needletail.common.conf.ConfigException;
import org.needletail.listing.rows.Fields;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteConnection;
import org.sqlite.SQLiteJDBCLoader;
import org.sqlite.SQLiteOpenMode;

/** One SQLite connection, which keeps its statements prepared. One thread uses it at a time. */
final class Sql implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Sql.class);

    private final SQLiteConnection connection;
    private final Map<String, PreparedStatement> prepared = new HashMap<>();

    private Sql(SQLiteConnection connection) {
        this.connection = connection;
    }

    /** The driver unpacks its native library and runs it, which it would otherwise first try in a request. */
    static void loadLibrary() {
        try {
            var _ = SQLiteJDBCLoader.initialize();
        } catch (Exception | UnsatisfiedLinkError e) {
            String folder = System.getProperty("org.sqlite.tmpdir", System.getProperty("java.io.tmpdir"));
            throw new ConfigException("SQLite's library cannot be unpacked and run in " + folder
                    + ", which may be full, read-only or mounted noexec; name another folder with"
                    + " -Dorg.sqlite.tmpdir=FOLDER in JAVA_OPTS");
        }
    }

    /** Opens a file that exists. */
    static Sql open(Path file) throws SQLException {
        // Given a plain path to a missing file, the driver creates and deletes it. Given a URI, it does not.
        return connect(file.toUri().toString());
    }

    static Sql inMemory() throws SQLException {
        return connect(":memory:");
    }

    private static Sql connect(String address) throws SQLException {
        var config = new SQLiteConfig();
        config.resetOpenMode(SQLiteOpenMode.CREATE);
        config.setOpenMode(SQLiteOpenMode.OPEN_URI);
        config.setBusyTimeout((int) Database.LOCK_WAIT.toMillis());
        config.setGetGeneratedKeys(false);
        var sql = new Sql((SQLiteConnection) config.createConnection("jdbc:sqlite:" + address));
        try {
            // Transactions are spelled out, so the driver is told to begin none of its own.
            sql.connection.getConnectionConfig().setAutoCommit(false);
            org.sqlite.Function.create(
                    sql.connection, "chexor", new Chexor(), 3, org.sqlite.Function.FLAG_DETERMINISTIC);
            // A commit is the removal of the journal, and only EXTRA syncs that.
            sql.script("PRAGMA synchronous = EXTRA; PRAGMA temp_store = MEMORY");
            return sql;
        } catch (SQLException e) {
            sql.close();
            throw e;
        }
    }

    void script(String statements) throws SQLException {
        var _ = connection.getDatabase()._exec(statements);
    }

    void update(String statement, Object... arguments) throws SQLException {
        bind(statement, arguments).executeUpdate();
    }

    /** The caller closes the result. */
    ResultSet query(String statement, Object... arguments) throws SQLException {
        return bind(statement, arguments).executeQuery();
    }

    /** A short result, whole. */
    List<Fields> all(String statement, Object... arguments) throws SQLException {
        try (ResultSet result = query(statement, arguments)) {
            ResultSetMetaData shape = result.getMetaData();
            List<String> names = new ArrayList<>();
            for (int column = 1; column <= shape.getColumnCount(); column++) {
                names.add(shape.getColumnName(column));
            }
            List<Fields> rows = new ArrayList<>();
            while (result.next()) {
                List<@Nullable Object> values = new ArrayList<>(names.size());
                for (int column = 1; column <= names.size(); column++) {
                    values.add(result.getObject(column));
                }
                rows.add(Fields.of(names, values));
            }
            return rows;
        }
    }

    /** The first row. Without one the database is damaged, which throws {@link IllegalArgumentException}. */
    Fields one(String statement, Object... arguments) throws SQLException {
        return all(statement, arguments).stream()
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException("a row that every database has is missing"));
    }

    /** The bytes of the database's file. */
    byte[] image() throws SQLException {
        return connection.serialize("main");
    }

    private PreparedStatement bind(String statement, Object... arguments) throws SQLException {
        PreparedStatement ready = prepared.get(statement);
        if (ready == null) {
            ready = connection.prepareStatement(statement);
            prepared.put(statement, ready);
        }
        for (int i = 0; i < arguments.length; i++) {
            ready.setObject(i + 1, arguments[i]);
        }
        return ready;
    }

    /** Rolls back whatever has not been committed. */
    @Override
    public void close() {
        try {
            connection.close();
        } catch (SQLException e) {
            LOG.warn("A database did not close cleanly: {}", e.getMessage());
        }
    }
}
