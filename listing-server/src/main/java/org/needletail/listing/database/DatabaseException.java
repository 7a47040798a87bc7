package org.needletail.listing.database;

import java.io.IOException;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.needletail.node.disk.DiskUnavailableException;
import org.sqlite.SQLiteErrorCode;

/** A database cannot be used, for a reason that is not its disk's. */
public final class DatabaseException extends IOException {
    /** Why, with the status that a server answers. */
    public enum Reason {
        MISSING(404),
        /** It has been quarantined, if it was in place. */
        DAMAGED(500),
        /** It is sound, but uses something that only Swift has. It is left as it is. */
        UNSUPPORTED(501),
        BUSY(503);

        private final int status;

        Reason(int status) {
            this.status = status;
        }

        public int status() {
            return status;
        }
    }

    /** A schema that is merely old is refused on opening, before any statement could miss a part of it. */
    private static final List<String> SIGNS_OF_DAMAGE =
            List.of("no such table", "no such column", "has no column named", "unsupported file format");

    private final Reason reason;

    DatabaseException(Reason reason, String message, @Nullable Throwable cause) {
        super(message, cause);
        this.reason = reason;
    }

    static DatabaseException damaged(Object database, @Nullable String what) {
        return new DatabaseException(Reason.DAMAGED, database + " is damaged: " + what, null);
    }

    static DatabaseException busy(Object database) {
        return new DatabaseException(Reason.BUSY, database + " has stayed locked for too long; try again", null);
    }

    static DatabaseException tooOld(Object database) {
        return new DatabaseException(
                Reason.UNSUPPORTED,
                database + " has a schema from before storage policies; have Swift write to it once, which migrates it",
                null);
    }

    public static DatabaseException sharded(Object database) {
        return new DatabaseException(
                Reason.UNSUPPORTED,
                database
                        + " belongs to a sharded container, which Needletail cannot serve; keep this container's nodes"
                        + " on Swift",
                null);
    }

    /** Says whose fault an error of SQLite's is: the file's, the disk's, or another process's. */
    static IOException explain(Object database, SQLException error) {
        String message = String.valueOf(error.getMessage());
        return switch (SQLiteErrorCode.getErrorCode(error.getErrorCode() & 0xFF)) {
            case SQLITE_CORRUPT, SQLITE_NOTADB -> damaged(database, message);
            case SQLITE_FULL, SQLITE_IOERR, SQLITE_CANTOPEN, SQLITE_READONLY ->
                new DiskUnavailableException(database + ": " + message, error);
            case SQLITE_BUSY, SQLITE_LOCKED -> busy(database);
            default ->
                SIGNS_OF_DAMAGE.stream().anyMatch(message::contains)
                        ? damaged(database, message)
                        : new IOException(database + ": " + message, error);
        };
    }

    public boolean isMissing() {
        return reason == Reason.MISSING;
    }

    /** Whether no database is in its place any more. */
    public boolean isGone() {
        return reason == Reason.MISSING || reason == Reason.DAMAGED;
    }

    public Reason reason() {
        return reason;
    }
}
