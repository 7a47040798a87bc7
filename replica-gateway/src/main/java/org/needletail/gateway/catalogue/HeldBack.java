package org.needletail.gateway.catalogue;

import java.io.IOException;
import java.util.Optional;
import org.needletail.common.Text;
import org.needletail.gateway.messages.Change;
import org.needletail.gateway.messages.Reference;
import org.needletail.gateway.messages.StoredObject;

/**
 * The changes that wait for the end of a pass: manifests and links, whose segments and targets may be still to come, and
 * deletes, which may be of the segments that a manifest's old version needs. Until then that version can be restored.
 */
public final class HeldBack {
    private static final int PAGE = 20;
    private static final String DELETES_IN_RANGE =
            " FROM held WHERE deleted AND container = ? AND name >= ? AND name < ?";

    private final Sql sql;

    private record Entry(long id, StoredObject object) {}

    public HeldBack(Sql sql) throws IOException {
        this.sql = sql;
        sql.run(
                "CREATE TEMP TABLE held (container BLOB, name BLOB, deleted INTEGER, object BLOB, UNIQUE (container, name))");
    }

    public void store(StoredObject object) throws IOException {
        hold(object, false);
    }

    public void delete(StoredObject object) throws IOException {
        hold(
                StoredObject.newBuilder()
                        .setContainer(object.getContainer())
                        .setName(object.getName())
                        .build(),
                true);
    }

    private void hold(StoredObject object, boolean deleted) throws IOException {
        sql.run(
                "REPLACE INTO held VALUES (?, ?, ?, ?)",
                object.getContainer(),
                object.getName(),
                deleted,
                object.toByteArray());
    }

    /** The version that waits to be stored under this name. */
    public Optional<StoredObject> object(String container, String name) throws IOException {
        return sql.first(
                Index::objectIn,
                "SELECT object FROM held WHERE container = ? AND name = ? AND NOT deleted",
                container,
                name);
    }

    public long deleteCount() throws IOException {
        return sql.first(row -> row.getLong(1), "SELECT count(*) FROM held WHERE deleted")
                .orElseThrow();
    }

    public boolean deletes(StoredObject object) throws IOException {
        return deletes(object.getContainer(), object.getName(), justAfter(object.getName()));
    }

    public boolean deletesAny(Reference part) throws IOException {
        return deletes(part.getContainer(), part.getName(), endOf(part));
    }

    /** A later pass finds them again. */
    public void forgetDeletes(Reference part) throws IOException {
        sql.run("DELETE" + DELETES_IN_RANGE, part.getContainer(), part.getName(), endOf(part));
    }

    private boolean deletes(String container, String from, byte[] end) throws IOException {
        return sql.first(_ -> true, "SELECT 1" + DELETES_IN_RANGE, container, from, end)
                .isPresent();
    }

    private static byte[] endOf(Reference part) {
        return part.getKind() == Reference.Kind.PREFIX ? Index.beyond(part.getName()) : justAfter(part.getName());
    }

    private static byte[] justAfter(String name) {
        return Text.encode(name + "\0");
    }

    public void releaseStores(CatalogueWriter catalogues) throws IOException {
        release(false, catalogues);
    }

    public void releaseDeletes(CatalogueWriter catalogues) throws IOException {
        release(true, catalogues);
    }

    /** The last come first, since a manifest is found before the manifests within it. */
    private void release(boolean deleted, CatalogueWriter catalogues) throws IOException {
        var entries = new Cursor<Entry>(last -> sql.list(
                row -> new Entry(row.getLong(2), Index.objectIn(row)),
                "SELECT object, rowid FROM held WHERE deleted = ? AND rowid < ? ORDER BY rowid DESC LIMIT " + PAGE,
                deleted,
                last == null ? Long.MAX_VALUE : last.id));
        for (Entry entry = entries.next(); entry != null; entry = entries.next()) {
            Change.Builder change = Change.newBuilder();
            catalogues.add(deleted ? change.setDeleted(entry.object) : change.setStored(entry.object));
        }
        catalogues.flush();
    }
}
