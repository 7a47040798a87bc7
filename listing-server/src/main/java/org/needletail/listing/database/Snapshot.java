package org.needletail.listing.database;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.needletail.listing.rows.Row;
import org.needletail.node.disk.DurableFiles;

/** A whole database on its way between two nodes, waiting in {@code tmp}. Closing it removes what is left of it. */
public final class Snapshot implements AutoCloseable {
    private static final String JOURNAL = "-journal";

    private final DatabaseLocation destination;
    private final Path file;
    private @Nullable Tables open;

    public Snapshot(DatabaseLocation destination, Path file) {
        this.destination = destination;
        this.file = file;
    }

    /** A copy of the database in a folder that was set aside, with the rows that were pending there. */
    public static Snapshot ofSetAside(DatabaseLocation destination, Path folder) throws IOException {
        Path source = folder.resolve(destination.fileName());
        var copy = new Snapshot(destination, DurableFiles.temporaryIn(destination.tmp()));
        try {
            List<Row> pending = destination.disk().call(() -> {
                DurableFiles.createFolders(destination.tmp());
                Files.copy(source, copy.file);
                if (Files.exists(Path.of(source + JOURNAL))) {
                    Files.copy(Path.of(source + JOURNAL), Path.of(copy.file + JOURNAL));
                }
                var log = new PendingLog(destination.kind(), source);
                return log.size() == 0 ? List.<Row>of() : log.read();
            });
            copy.change(tables -> tables.rows().merge(pending));
            return copy;
        } catch (IOException e) {
            copy.close();
            throw e;
        }
    }

    /** Checks every page, and if {@code thorough} also that the indexes agree with the tables. */
    public DatabaseSummary verify(boolean thorough) throws IOException {
        return use(tables -> {
            tables.verify(thorough);
            return tables.summary();
        });
    }

    public List<Rows.Numbered> rowsSince(long id, int limit) throws IOException {
        return use(tables -> tables.rows().since(id, limit));
    }

    /** Makes it the replica, under an id of its own, unless there is one. */
    public boolean installAs(Database database) throws IOException {
        change(tables -> {
            DatabaseSummary sender = tables.summary();
            tables.syncPoints().received(Map.of(sender.id(), sender.lastRow()));
            tables.header().setId(destination.newId());
        });
        // The commit has synced the whole file.
        return database.install(file);
    }

    /** One transaction, after which the file is closed, and may be moved or sent. */
    public void change(Tables.Change change) throws IOException {
        var _ = use(tables -> tables.writing(_ -> {
            change.apply(tables);
            return true;
        }));
        disconnect();
    }

    private <T> T use(Tables.Work<T> work) throws IOException {
        return destination.disk().call(() -> {
            try {
                if (open == null) {
                    open = Tables.open(destination.kind(), file);
                }
                return work.run(open);
            } catch (SQLException e) {
                throw DatabaseException.explain(file, e);
            } catch (IllegalArgumentException unreadableValue) {
                throw DatabaseException.damaged(file, unreadableValue.getMessage());
            }
        });
    }

    private void disconnect() throws IOException {
        if (open != null) {
            destination.disk().run(open::close);
            open = null;
        }
    }

    @Override
    public void close() throws IOException {
        disconnect();
        // Asked first, so that a tmp that cannot be used does not hide why the file was never made.
        var _ = destination.disk().call(() -> Files.exists(file) && Files.deleteIfExists(file));
    }
}
