package org.needletail.gateway.catalogue;

import java.io.IOException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import org.needletail.common.Text;
import org.needletail.gateway.messages.Catalogue;
import org.needletail.gateway.messages.Change;
import org.needletail.gateway.messages.Settings;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.gateway.site.Cursor;

/** What the copy holds: its catalogues, applied in order. Nothing is here that cannot be read from the gateway again. */
public final class Index {
    private static final int PAGE = 500;

    private final IndexDatabase sql;

    /**
     * How far the catalogues have been read.
     *
     * @param mark of the last one; empty if that could not be read
     */
    record Position(long next, String mark) {}

    public record Totals(long objects, long bytes) {}

    /** A version that a later change has replaced or deleted. Its blocks stay if only its metadata changed. */
    public record Garbage(long id, StoredObject object, boolean withBlocks) {}

    public Index(IndexDatabase sql) throws IOException {
        this.sql = sql;
        for (String table : List.of(
                "position (id INTEGER PRIMARY KEY, next INTEGER, mark BLOB)",
                "objects (container BLOB, name BLOB, size INTEGER, object BLOB, PRIMARY KEY (container, name))",
                "settings (path BLOB PRIMARY KEY, settings BLOB)",
                "unread (number INTEGER PRIMARY KEY)",
                "unseen (container BLOB, name BLOB, PRIMARY KEY (container, name))",
                "garbage (id INTEGER PRIMARY KEY, object BLOB, blocks INTEGER, since INTEGER)",
                "uploads (key BLOB PRIMARY KEY, object BLOB, sent INTEGER, crc INTEGER, touched INTEGER)")) {
            sql.run("CREATE TABLE IF NOT EXISTS " + table);
        }
    }

    Position position() throws IOException {
        return sql.first(
                        row -> new Position(row.getLong(1), IndexDatabase.text(row, 2)),
                        "SELECT next, mark FROM position")
                .orElse(new Position(0, ""));
    }

    static String markOf(Catalogue catalogue) {
        return HexFormat.of().formatHex(catalogue.getMark().toByteArray());
    }

    void clear() throws IOException {
        sql.atomically(() -> {
            for (String table : List.of("position", "objects", "settings", "unread", "unseen", "garbage", "uploads")) {
                sql.run("DELETE FROM " + table);
            }
        });
    }

    void apply(long number, Catalogue catalogue) throws IOException {
        sql.atomically(() -> {
            for (Change change : catalogue.getChangesList()) {
                apply(change, catalogue.getWrittenAtMillis());
            }
            long firstRead = catalogue.getMark().isEmpty() ? number + 1 : number;
            for (long skipped = position().next(); skipped < firstRead; skipped++) {
                sql.run("REPLACE INTO unread VALUES (?)", skipped);
            }
            sql.run("REPLACE INTO position VALUES (0, ?, ?)", number + 1, markOf(catalogue));
        });
    }

    /** For a catalogue that was read from the gateway: the cluster, as this index knows it, may never have had its changes. */
    void adopt(long number, Catalogue catalogue) throws IOException {
        sql.atomically(() -> {
            for (Change change : catalogue.getChangesList()) {
                if (change.hasStored()) {
                    sql.run(
                            "REPLACE INTO unseen VALUES (?, ?)",
                            change.getStored().getContainer(),
                            change.getStored().getName());
                } else if (change.hasSettings()) {
                    sql.run(
                            "REPLACE INTO unseen VALUES (?, ?)",
                            change.getSettings().getPath(),
                            "");
                }
            }
        });
        apply(number, catalogue);
    }

    /** False for a catalogue that was lost before this index came to it. */
    boolean hasRead(long number) throws IOException {
        return sql.first(_ -> true, "SELECT 1 FROM unread WHERE number = ?", number)
                .isEmpty();
    }

    interface ChangeSink {
        void add(Change.Builder change) throws IOException;
    }

    /** The changes that would make the other index hold what this one does. */
    void changesFrom(Index other, ChangeSink sink) throws IOException {
        Cursor<StoredObject> theirs = other.objectsAfter("", "");
        for (StoredObject object = theirs.next(); object != null; object = theirs.next()) {
            if (object(object.getContainer(), object.getName()).isEmpty()) {
                sink.add(Change.newBuilder().setDeleted(Staging.nameOf(object.getContainer(), object.getName())));
            }
        }
        Cursor<StoredObject> ours = objectsAfter("", "");
        for (StoredObject object = ours.next(); object != null; object = ours.next()) {
            if (!other.object(object.getContainer(), object.getName()).equals(Optional.of(object))) {
                sink.add(Change.newBuilder().setStored(object));
            }
        }
        for (String container : other.containers()) {
            if (settings(container).isEmpty()) {
                sink.add(Change.newBuilder().setDeletedContainer(container));
            }
        }
        for (Settings settings :
                sql.list(row -> Settings.parseFrom(row.getBytes(1)), "SELECT settings FROM settings")) {
            if (!other.settings(settings.getPath()).equals(Optional.of(settings))) {
                sink.add(Change.newBuilder().setSettings(settings));
            }
        }
    }

    private void apply(Change change, long at) throws IOException {
        switch (change.getChangeCase()) {
            case STORED -> {
                StoredObject object = change.getStored();
                supersede(object, at);
                sql.run(
                        "INSERT INTO objects VALUES (?, ?, ?, ?)",
                        object.getContainer(),
                        object.getName(),
                        object.getSize(),
                        object.toByteArray());
                new Uploads(sql).finish(object);
            }
            case DELETED -> supersede(change.getDeleted(), at);
            case SETTINGS ->
                sql.run(
                        "REPLACE INTO settings VALUES (?, ?)",
                        change.getSettings().getPath(),
                        change.getSettings().toByteArray());
            case DELETED_CONTAINER -> sql.run("DELETE FROM settings WHERE path = ?", change.getDeletedContainer());
            case CHANGE_NOT_SET -> throw new IOException("the copy was written by a newer Needletail; use that one");
        }
    }

    private void supersede(StoredObject by, long at) throws IOException {
        StoredObject old = object(by.getContainer(), by.getName()).orElse(null);
        if (old != null) {
            sql.run("DELETE FROM objects WHERE container = ? AND name = ?", by.getContainer(), by.getName());
            sql.run(
                    "INSERT INTO garbage VALUES (NULL, ?, ?, ?)",
                    old.toByteArray(),
                    !old.getBody().equals(by.getBody()),
                    at);
        }
    }

    public Optional<StoredObject> object(String container, String name) throws IOException {
        return sql.first(
                Index::objectIn, "SELECT object FROM objects WHERE container = ? AND name = ?", container, name);
    }

    /** In the order of a listing. */
    public Cursor<StoredObject> objects(String container, String prefix) {
        return new Cursor<>(last -> sql.list(
                Index::objectIn,
                "SELECT object FROM objects WHERE container = ? AND name >= ? AND name < ? ORDER BY name LIMIT " + PAGE,
                container,
                last == null ? prefix : last.getName() + "\0",
                beyond(prefix)));
    }

    /** Of all containers, from just after this one. */
    public Cursor<StoredObject> objectsAfter(String container, String name) {
        return new Cursor<>(last -> sql.list(
                Index::objectIn,
                "SELECT object FROM objects WHERE (container, name) > (?, ?) ORDER BY container, name LIMIT " + PAGE,
                last == null ? container : last.getContainer(),
                last == null ? name : last.getName()));
    }

    /** Sorts after every name that has the prefix, and before all later ones. */
    static byte[] beyond(String prefix) {
        byte[] beyond = Arrays.copyOf(Text.encode(prefix), Text.byteLength(prefix) + 1);
        // No UTF-8 has this byte.
        beyond[beyond.length - 1] = (byte) 0xFF;
        return beyond;
    }

    static StoredObject objectIn(ResultSet row) throws SQLException, IOException {
        return StoredObject.parseFrom(row.getBytes(1));
    }

    public Optional<Settings> settings(String path) throws IOException {
        return sql.first(
                row -> Settings.parseFrom(row.getBytes(1)), "SELECT settings FROM settings WHERE path = ?", path);
    }

    /** Also those whose settings were in a catalogue that is lost. */
    public List<String> containers() throws IOException {
        return sql
                .list(
                        row -> IndexDatabase.text(row, 1),
                        "SELECT path FROM settings UNION SELECT container FROM objects")
                .stream()
                .filter(path -> path.indexOf('/', 1) > 0)
                .toList();
    }

    public Totals totals() throws IOException {
        return sql.first(row -> new Totals(row.getLong(1), row.getLong(2)), "SELECT count(*), sum(size) FROM objects")
                .orElseThrow();
    }

    public Cursor<Garbage> garbageBefore(Instant time) {
        return new Cursor<>(last -> sql.list(
                row -> new Garbage(row.getLong(2), objectIn(row), row.getBoolean(3)),
                "SELECT object, id, blocks FROM garbage WHERE id > ? AND since <= ? ORDER BY id LIMIT " + PAGE,
                last == null ? 0 : last.id,
                time.toEpochMilli()));
    }

    public void swept(Garbage garbage) throws IOException {
        sql.run("DELETE FROM garbage WHERE id = ?", garbage.id);
    }
}
