package org.needletail.gateway.catalogue;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.gateway.messages.Reference;
import org.needletail.gateway.messages.StoredObject;
import org.needletail.gateway.site.ClusterAccess;
import org.needletail.gateway.site.Cursor;
import org.needletail.gateway.site.References;

/**
 * The changes that wait for the end of a pass, and the references that tie them into groups. An <em>owner</em> is a
 * manifest or a symlink, in the copy or staged, and its <em>parts</em> are the paths that either version refers to.
 */
public final class Staging {
    private static final int PAGE = 20;
    private static final String ENTRIES = "SELECT object, turn, state, is_owner FROM staged WHERE ";

    /** Looks up the path itself, and its start at each length that some prefix has. */
    private static final String OWNERS = "SELECT owner FROM parts WHERE path = ?1 UNION ALL SELECT owner"
            + " FROM prefix_lengths CROSS JOIN parts ON parts.path = substr(?1, 1, length) AND is_prefix";

    private final IndexDatabase sql;
    private final Index index;
    private final Set<String> failedContainers = ConcurrentHashMap.newKeySet();
    private long seed;
    private long turns;

    public enum State {
        /** An owner in the copy, for which the pass has found no change. */
        UNCHANGED,
        STORED,
        DELETED,
        /** The cluster may have another version than the copy. */
        FAILED
    }

    /** One path. Unless the state is {@code STORED}, the object has only a container and a name. */
    public record Entry(long turn, State state, StoredObject object, boolean isOwner) {
        public String path() {
            return ClusterAccess.pathOf(object);
        }
    }

    public Staging(IndexDatabase sql, Index index) throws IOException {
        this.sql = sql;
        this.index = index;
        // An entry's turn is its place in the order in which entries joined their groups.
        sql.run("CREATE TEMP TABLE staged (path BLOB UNIQUE, state BLOB, object BLOB, is_owner INTEGER, turn INTEGER)");
        sql.run("CREATE INDEX staged_turns ON staged (turn)");
        sql.run("CREATE TEMP TABLE parts (path BLOB, is_prefix INTEGER, owner BLOB, UNIQUE (path, is_prefix, owner))");
        sql.run("CREATE INDEX parts_owners ON parts (owner)");
        sql.run("CREATE TEMP TABLE prefix_lengths (length INTEGER PRIMARY KEY)");
        Cursor<StoredObject> copy = index.objectsAfter("", "");
        for (StoredObject known = copy.next(); known != null; known = copy.next()) {
            if (known.getReferencesCount() > 0) {
                put(State.UNCHANGED, nameOf(known.getContainer(), known.getName()), known.getReferencesList());
            }
        }
    }

    public static StoredObject nameOf(String container, String name) {
        return StoredObject.newBuilder().setContainer(container).setName(name).build();
    }

    /** False, and nothing is staged, if this version can enter the copy alone. */
    public boolean storeIfTied(StoredObject object, @Nullable StoredObject known) throws IOException {
        boolean tied = object.getReferencesCount() > 0
                || (known != null && known.getReferencesCount() > 0)
                || isPart(ClusterAccess.pathOf(object));
        if (tied) {
            put(State.STORED, object, object.getReferencesList());
        }
        return tied;
    }

    public void delete(StoredObject object) throws IOException {
        put(State.DELETED, nameOf(object.getContainer(), object.getName()), List.of());
    }

    public void fail(String container, String name) throws IOException {
        put(State.FAILED, nameOf(container, name), List.of());
    }

    /** Any of its objects may have changed unseen. */
    public void failContainer(String container) {
        failedContainers.add(container);
    }

    public boolean hasFailed(String container) {
        return failedContainers.contains(container);
    }

    private void put(State state, StoredObject object, List<Reference> parts) throws IOException {
        String path = ClusterAccess.pathOf(object);
        sql.atomically(() -> {
            sql.run(
                    "INSERT INTO staged VALUES (?, ?, ?, ?, NULL) ON CONFLICT DO UPDATE SET state = excluded.state,"
                            + " object = excluded.object, is_owner = is_owner OR excluded.is_owner",
                    path,
                    state.name(),
                    object.toByteArray(),
                    !parts.isEmpty());
            for (Reference part : parts) {
                boolean isPrefix = part.getKind() == Reference.Kind.PREFIX;
                sql.run("INSERT OR IGNORE INTO parts VALUES (?, ?, ?)", References.pathOf(part), isPrefix, path);
                if (isPrefix) {
                    sql.run(
                            "INSERT OR IGNORE INTO prefix_lengths VALUES (?)",
                            Text.byteLength(References.pathOf(part)));
                }
            }
        });
    }

    /** The version that the copy has once everything staged has entered it. */
    public Optional<StoredObject> outcome(String container, String name) throws IOException {
        Entry entry = sql.first(Staging::entryIn, ENTRIES + "path = ?", container + "/" + name)
                .orElse(null);
        return switch (entry == null ? State.UNCHANGED : entry.state) {
            case STORED -> Optional.of(requireNonNull(entry).object);
            case DELETED -> Optional.empty();
            case UNCHANGED, FAILED -> index.object(container, name);
        };
    }

    public boolean isPart(String path) throws IOException {
        return sql.first(_ -> true, OWNERS, path).isPresent();
    }

    /** The entries that references connect, directly or through each other. */
    public final class Group {
        private final long after;
        private final long last;

        private Group(long after, long last) {
            this.after = after;
            this.last = last;
        }

        public Cursor<Entry> entries() {
            return new Cursor<>(previous -> sql.list(
                    Staging::entryIn,
                    ENTRIES + "turn > ? AND turn <= ? ORDER BY turn LIMIT " + PAGE,
                    previous == null ? after : previous.turn,
                    last));
        }

        public long bytes() throws IOException {
            return sql.first(
                            row -> row.getLong(1),
                            "SELECT sum(length(object)) FROM staged WHERE turn > ? AND turn <= ?",
                            after,
                            last)
                    .orElseThrow();
        }
    }

    /** The next group that has a change, or null. */
    public @Nullable Group nextGroup() throws IOException {
        long after = turns;
        seed = sql.first(
                        row -> row.getLong(1),
                        "SELECT rowid FROM staged NOT INDEXED WHERE rowid > ? AND turn IS NULL AND state IN (?, ?)"
                                + " ORDER BY rowid",
                        seed,
                        State.STORED.name(),
                        State.DELETED.name())
                .orElse(Long.MAX_VALUE);
        join("rowid = ?", seed);
        for (long turn = after + 1; turn <= turns; turn++) {
            String path = sql.first(row -> IndexDatabase.text(row, 1), "SELECT path FROM staged WHERE turn = ?", turn)
                    .orElseThrow();
            join("path IN (" + OWNERS + ")", path);
            join("path IN (SELECT path FROM parts WHERE owner = ? AND NOT is_prefix)", path);
            for (String prefix : sql.list(
                    row -> IndexDatabase.text(row, 1), "SELECT path FROM parts WHERE owner = ? AND is_prefix", path)) {
                join("path >= ? AND path < ?", prefix, Index.beyond(prefix));
            }
        }
        return turns == after ? null : new Group(after, turns);
    }

    private void join(String condition, Object... values) throws IOException {
        // The plus keeps SQLite from searching by turn, which most rows lack.
        for (long row : sql.list(
                found -> found.getLong(1),
                "SELECT rowid FROM staged WHERE " + condition + " AND +turn IS NULL",
                values)) {
            sql.run("UPDATE staged SET turn = ? WHERE rowid = ?", ++turns, row);
        }
    }

    private static Entry entryIn(ResultSet row) throws SQLException, IOException {
        return new Entry(
                row.getLong(2), State.valueOf(IndexDatabase.text(row, 3)), Index.objectIn(row), row.getBoolean(4));
    }
}
