package org.needletail.listing.database;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A whole database that another node has sent, waiting in {@code tmp}. Closing it removes what is left of it. */
public final class Snapshot implements AutoCloseable {
    private final Location destination;
    private final Path file;
    private @Nullable Tables open;

    public Snapshot(Location destination, Path file) {
        this.destination = destination;
        this.file = file;
    }

    /** Checks every page. */
    public Summary verify() throws IOException {
        return use(tables -> {
            tables.verify(false);
            return tables.summary();
        });
    }

    public List<Rows.Numbered> rowsSince(long id, int limit) throws IOException {
        return use(tables -> tables.rows().since(id, limit));
    }

    /** Makes it the replica, under an id of its own, unless there is one. */
    public boolean installAs(Database database) throws IOException {
        var _ = use(tables -> tables.writing(_ -> {
            Summary sender = tables.summary();
            tables.syncPoints().received(Map.of(sender.id(), sender.lastRow()));
            tables.header().setId(destination.newId());
            return true;
        }));
        // The commit has synced the whole file.
        disconnect();
        return database.install(file);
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

    private void disconnect() {
        if (open != null) {
            open.close();
            open = null;
        }
    }

    @Override
    public void close() throws IOException {
        disconnect();
        destination.disk().run(() -> Files.deleteIfExists(file));
    }
}
