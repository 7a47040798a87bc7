package org.needletail.gateway.catalogue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfigException;
import org.needletail.node.sqlite.Sql;
import org.needletail.node.tasks.TaskGroup;

/** The file that holds the index, for any number of threads. Strings are stored as bytes: names may hold NUL. */
public final class IndexDatabase implements AutoCloseable {
    private static final Duration LOCK_WAIT = Duration.ofSeconds(3);

    private final Path file;
    private final Sql sql;

    /** Reads one row. */
    public interface RowReader<T> {
        T read(ResultSet row) throws SQLException, IOException;
    }

    public IndexDatabase(Path file) throws IOException {
        this.file = file;
        try {
            Sql.loadLibrary();
        } catch (ConfigException e) {
            throw new IOException(e.getMessage(), e);
        }
        if (!Files.exists(file)) {
            // It holds the containers' ACLs and keys. SQLite gives its other files the same mode.
            Files.createFile(file, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
        }
        try {
            sql = Sql.open(file, LOCK_WAIT);
        } catch (SQLException e) {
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
        Object[] stored = Arrays.stream(values)
                .map(value -> value instanceof String text ? Text.encode(text) : value)
                .toArray();
        try {
            return sql.list(
                    row -> {
                        try {
                            return reader.read(row);
                        } catch (IOException damaged) {
                            throw new SQLException(damaged.getMessage(), damaged);
                        }
                    },
                    query,
                    stored);
        } catch (SQLException e) {
            throw failure(e);
        }
    }

    public synchronized void atomically(TaskGroup.Task work) throws IOException {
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
    public synchronized void close() {
        sql.close();
    }
}
