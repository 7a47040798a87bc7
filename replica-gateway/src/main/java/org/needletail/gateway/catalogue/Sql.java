package org.needletail.gateway.catalogue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.needletail.common.Text;
import org.sqlite.NativeLibraryNotFoundException;

/** One SQLite connection, for any number of threads. Strings are stored as bytes: names may hold NUL. */
public final class Sql implements AutoCloseable {
    private final Path file;
    private final Connection connection;

    /** Reads one row. */
    public interface RowReader<T> {
        T read(ResultSet row) throws SQLException, IOException;
    }

    public interface Work {
        void run() throws IOException;
    }

    public Sql(Path file) throws IOException {
        this.file = file;
        if (!Files.exists(file)) {
            // It holds the containers' ACLs and keys. SQLite gives its other files the same mode.
            Files.createFile(file, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
        }
        try {
            connection = DriverManager.getConnection("jdbc:sqlite:" + file.toUri());
        } catch (SQLException e) {
            if (e.getCause() instanceof NativeLibraryNotFoundException) {
                throw new IOException(
                        "SQLite's library cannot be run from the temporary folder, which may be full, read-only or"
                                + " mounted noexec; name another with -Dorg.sqlite.tmpdir=FOLDER in JAVA_OPTS",
                        e);
            }
            throw failure(e);
        }
        try {
            run("PRAGMA journal_mode = WAL");
            // What a power cut loses is read again from the gateway.
            run("PRAGMA synchronous = NORMAL");
        } catch (IOException e) {
            close();
            throw e;
        }
    }

    public static String text(ResultSet row, int column) throws SQLException {
        byte[] bytes = row.getBytes(column);
        return bytes == null ? "" : Text.decode(bytes);
    }

    public void run(String statement, Object... values) throws IOException {
        var _ = list(_ -> true, statement, values);
    }

    public <T> Optional<T> first(RowReader<T> reader, String query, Object... values) throws IOException {
        return list(reader, query + " LIMIT 1", values).stream().findFirst();
    }

    public synchronized <T> List<T> list(RowReader<T> reader, String query, Object... values) throws IOException {
        try (PreparedStatement statement = connection.prepareStatement(query)) {
            for (int i = 0; i < values.length; i++) {
                statement.setObject(i + 1, values[i] instanceof String text ? Text.encode(text) : values[i]);
            }
            List<T> found = new ArrayList<>();
            if (statement.execute()) {
                try (ResultSet rows = statement.getResultSet()) {
                    while (rows.next()) {
                        found.add(reader.read(rows));
                    }
                }
            }
            return found;
        } catch (SQLException e) {
            throw failure(e);
        }
    }

    public synchronized void atomically(Work work) throws IOException {
        run("BEGIN");
        try {
            work.run();
        } catch (IOException | RuntimeException e) {
            run("ROLLBACK");
            throw e;
        }
        run("COMMIT");
    }

    private IOException failure(SQLException cause) {
        return new IOException(
                file + " failed: " + cause.getMessage()
                        + "; if it is damaged, remove it, and it is made again from the gateway",
                cause);
    }

    @Override
    public synchronized void close() throws IOException {
        try {
            connection.close();
        } catch (SQLException e) {
            throw failure(e);
        }
    }
}
