package org.needletail.node.sqlite;

import java.nio.file.Path;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.needletail.node.disk.NativeLibrary;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteConnection;
import org.sqlite.SQLiteJDBCLoader;
import org.sqlite.SQLiteOpenMode;

/** One SQLite connection, which keeps its statements prepared. One thread uses it at a time. */
public final class Sql implements AutoCloseable {
    private static final String UNPACK_FOLDER = "org.sqlite.tmpdir";

    private static final Logger LOG = LoggerFactory.getLogger(Sql.class);

    private static boolean isLoaded;

    private final SQLiteConnection connection;
    private final Map<String, PreparedStatement> prepared = new HashMap<>();

    /** Reads one row. */
    @FunctionalInterface
    public interface RowReader<T> {
        T read(ResultSet row) throws SQLException;
    }

    private Sql(SQLiteConnection connection) {
        this.connection = connection;
    }

    /** The driver unpacks its native library and runs it, which it would otherwise first try in a request. */
    public static synchronized void loadLibrary() {
        if (isLoaded) {
            return;
        }
        NativeLibrary.load("SQLite", UNPACK_FOLDER, folder -> {
            String given = System.getProperty(UNPACK_FOLDER, System.getProperty("java.io.tmpdir"));
            System.setProperty(UNPACK_FOLDER, folder.toString());
            try {
                var _ = SQLiteJDBCLoader.initialize();
            } finally {
                System.setProperty(UNPACK_FOLDER, given);
            }
        });
        isLoaded = true;
    }

    /** Opens a file that exists. */
    public static Sql open(Path file, Duration lockWait) throws SQLException {
        // Given a plain path to a missing file, the driver creates and deletes it. Given a URI, it does not.
        return connect(file.toUri().toString(), lockWait);
    }

    public static Sql inMemory() throws SQLException {
        return connect(":memory:", Duration.ZERO);
    }

    private static Sql connect(String address, Duration lockWait) throws SQLException {
        var config = new SQLiteConfig();
        config.resetOpenMode(SQLiteOpenMode.CREATE);
        config.setOpenMode(SQLiteOpenMode.OPEN_URI);
        config.setBusyTimeout((int) lockWait.toMillis());
        config.setGetGeneratedKeys(false);
        var sql = new Sql((SQLiteConnection) config.createConnection("jdbc:sqlite:" + address));
        // Transactions are spelled out, so the driver is told to begin none of its own.
        sql.connection.getConnectionConfig().setAutoCommit(false);
        return sql;
    }

    /** Lets statements and triggers call a deterministic function. */
    public void define(String name, int arguments, org.sqlite.Function function) throws SQLException {
        org.sqlite.Function.create(connection, name, function, arguments, org.sqlite.Function.FLAG_DETERMINISTIC);
    }

    public void script(String statements) throws SQLException {
        var _ = connection.getDatabase()._exec(statements);
    }

    public void update(String statement, Object... arguments) throws SQLException {
        bind(statement, arguments).executeUpdate();
    }

    /** The caller closes the result. */
    public ResultSet query(String statement, Object... arguments) throws SQLException {
        return bind(statement, arguments).executeQuery();
    }

    /** A short result, whole. A statement without one gives no rows. */
    public <T> List<T> list(RowReader<T> reader, String statement, Object... arguments) throws SQLException {
        List<T> found = new ArrayList<>();
        try {
            PreparedStatement ready = bind(statement, arguments);
            if (ready.execute()) {
                try (ResultSet rows = ready.getResultSet()) {
                    while (rows.next()) {
                        found.add(reader.read(rows));
                    }
                }
            }
            return found;
        } catch (SQLException e) {
            // The driver finalises a statement that fails.
            prepared.remove(statement);
            throw e;
        }
    }

    /** The bytes of the database's file. */
    public byte[] image() throws SQLException {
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
