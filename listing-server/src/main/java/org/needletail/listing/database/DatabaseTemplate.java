package org.needletail.listing.database;

import java.io.IOException;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;
import org.needletail.node.sqlite.Sql;

/** An empty database in memory, from which one kind's new files are made without building the schema each time. */
final class DatabaseTemplate implements AutoCloseable {
    private @Nullable Sql empty;

    /** The bytes of a new database's file. */
    synchronized byte[] image(DatabaseLocation location, InitialState birth) throws IOException {
        try {
            if (empty == null) {
                empty = ListingSql.inMemory();
                empty.script(Schema.of(location.kind()));
            }
            // Rolled back and not deleted, so that no byte of one database gets into the next.
            empty.update("BEGIN");
            new InfoRow(location.kind(), empty).insert(location.newId(), birth);
            byte[] image = empty.image();
            empty.update("ROLLBACK");
            return image;
        } catch (SQLException e) {
            close();
            throw DatabaseException.explain(location, e);
        }
    }

    @Override
    public synchronized void close() {
        if (empty != null) {
            empty.close();
            empty = null;
        }
    }
}
