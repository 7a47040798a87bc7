package org.needletail.gateway.catalogue;

import java.io.IOException;
import org.needletail.gateway.messages.Reference;
import org.needletail.gateway.site.Cursor;

/** What one run still has to look at, each thing once. It is a table, since a large object has many segments. */
public final class WorkList {
    private static final int PAGE = 500;

    private final IndexDatabase sql;

    /**
     * One reference.
     *
     * @param origin the object that needs it; empty if it is wanted for its own sake
     */
    public record Item(long id, Reference reference, String origin) {}

    public WorkList(IndexDatabase sql) throws IOException {
        this.sql = sql;
        sql.run("CREATE TEMP TABLE wanted (kind INTEGER, container BLOB, name BLOB, origin BLOB,"
                + " UNIQUE (container, name, kind))");
        sql.run("CREATE TEMP TABLE claimed (container BLOB, name BLOB, PRIMARY KEY (container, name))");
    }

    public void add(Reference.Kind kind, String container, String name, String origin) throws IOException {
        sql.run("INSERT OR IGNORE INTO wanted VALUES (?, ?, ?, ?)", kind.getNumber(), container, name, origin);
    }

    public void addWhole(String container) throws IOException {
        add(Reference.Kind.PREFIX, container, "", "");
    }

    public boolean hasWhole(String container) throws IOException {
        return has(Reference.Kind.PREFIX, container, "");
    }

    public boolean hasSegment(String container, String name) throws IOException {
        return has(Reference.Kind.SEGMENT, container, name);
    }

    private boolean has(Reference.Kind kind, String container, String name) throws IOException {
        return sql.first(
                        _ -> true,
                        "SELECT 1 FROM wanted WHERE container = ? AND name = ? AND kind = ?",
                        container,
                        name,
                        kind.getNumber())
                .isPresent();
    }

    /** True the first time for each object. */
    public boolean claim(String container, String name) throws IOException {
        return !sql.list(_ -> true, "INSERT OR IGNORE INTO claimed VALUES (?, ?) RETURNING 1", container, name)
                .isEmpty();
    }

    /** How many there are, which is also the id of the last. */
    public long count() throws IOException {
        return sql.first(row -> row.getLong(1), "SELECT max(rowid) FROM wanted").orElseThrow();
    }

    /** Those of one kind, with ids above {@code after} and up to {@code last}, in the order in which they were added. */
    public Cursor<Item> items(Reference.Kind kind, long after, long last) {
        return new Cursor<>(previous -> sql.list(
                row -> new Item(
                        row.getLong(1),
                        Reference.newBuilder()
                                .setKind(kind)
                                .setContainer(IndexDatabase.text(row, 2))
                                .setName(IndexDatabase.text(row, 3))
                                .build(),
                        IndexDatabase.text(row, 4)),
                "SELECT rowid, container, name, origin FROM wanted WHERE rowid > ? AND rowid <= ? AND kind = ?"
                        + " ORDER BY rowid LIMIT "
                        + PAGE,
                previous == null ? after : previous.id,
                last,
                kind.getNumber()));
    }
}
