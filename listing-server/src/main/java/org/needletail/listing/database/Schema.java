package org.needletail.listing.database;

import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/** Swift's tables, views and triggers. Swift must find them just so when it takes a disk back. */
final class Schema {
    static final String SHARD_RANGES = """
            CREATE TABLE IF NOT EXISTS shard_range (
                ROWID INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT, timestamp TEXT, lower TEXT, upper TEXT,
                object_count INTEGER DEFAULT 0, bytes_used INTEGER DEFAULT 0, meta_timestamp TEXT,
                deleted INTEGER DEFAULT 0, state INTEGER, state_timestamp TEXT, epoch TEXT,
                reported INTEGER DEFAULT 0, tombstones INTEGER DEFAULT -1);
            """ + forbidUpdates("shard_range");

    private static final String SHARED_HEADER_COLUMNS = """
            hash TEXT default '00000000000000000000000000000000', id TEXT, status TEXT DEFAULT '',
            status_changed_at TEXT DEFAULT '0', metadata TEXT DEFAULT ''""";

    private static final List<String> CONTAINER_VIEW_COLUMNS = List.of(
            "account",
            "container",
            "created_at",
            "put_timestamp",
            "delete_timestamp",
            "reported_put_timestamp",
            "reported_delete_timestamp",
            "reported_object_count",
            "reported_bytes_used",
            "hash",
            "id",
            "status",
            "status_changed_at",
            "metadata",
            "x_container_sync_point1",
            "x_container_sync_point2",
            "reconciler_sync_point",
            "storage_policy_index");

    private static final String ACCOUNT = whole(DatabaseKind.ACCOUNT, account());
    private static final String CONTAINER = whole(DatabaseKind.CONTAINER, container() + containerView() + SHARD_RANGES);

    private Schema() {}

    static String of(DatabaseKind kind) {
        return kind == DatabaseKind.ACCOUNT ? ACCOUNT : CONTAINER;
    }

    private static String whole(DatabaseKind kind, String own) {
        return "BEGIN;" + syncTable("outgoing_sync") + syncTable("incoming_sync") + own + forbidUpdates(kind.rowTable)
                + "CREATE INDEX ix_%1$s_deleted_name ON %1$s (deleted, name); COMMIT;".formatted(kind.rowTable);
    }

    private static String syncTable(String table) {
        String touch = "BEGIN UPDATE " + table + " SET updated_at = STRFTIME('%s', 'NOW') WHERE ROWID = new.ROWID; END";
        return """
                CREATE TABLE %1$s (remote_id TEXT UNIQUE, sync_point INTEGER, updated_at TEXT DEFAULT 0);
                CREATE TRIGGER %1$s_insert AFTER INSERT ON %1$s %2$s;
                CREATE TRIGGER %1$s_update AFTER UPDATE ON %1$s %2$s;
                """.formatted(table, touch);
    }

    private static String forbidUpdates(String table) {
        return """
                CREATE TRIGGER IF NOT EXISTS %1$s_update BEFORE UPDATE ON %1$s
                BEGIN SELECT RAISE(FAIL, 'UPDATE not allowed; DELETE and INSERT'); END;
                """.formatted(table);
    }

    private static String account() {
        return """
                CREATE TABLE container (
                    ROWID INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT, put_timestamp TEXT, delete_timestamp TEXT,
                    object_count INTEGER, bytes_used INTEGER, deleted INTEGER DEFAULT 0,
                    storage_policy_index INTEGER DEFAULT 0);
                CREATE TABLE account_stat (
                    account TEXT, created_at TEXT, put_timestamp TEXT DEFAULT '0', delete_timestamp TEXT DEFAULT '0',
                    container_count INTEGER, object_count INTEGER DEFAULT 0, bytes_used INTEGER DEFAULT 0, %s);
                CREATE TABLE policy_stat (
                    storage_policy_index INTEGER PRIMARY KEY, container_count INTEGER DEFAULT 0,
                    object_count INTEGER DEFAULT 0, bytes_used INTEGER DEFAULT 0);
                """.formatted(SHARED_HEADER_COLUMNS)
                + accountTriggers("insert", "new", '+')
                + accountTriggers("delete", "old", '-');
    }

    private static String accountTriggers(String event, String row, char sign) {
        String totals = """
                container_count = container_count %2$c (1 - %1$s.deleted),
                object_count = object_count %2$c %1$s.object_count, bytes_used = bytes_used %2$c %1$s.bytes_used""".formatted(row, sign);
        String addPolicy = sign == '-' ? "" : """
                INSERT OR IGNORE INTO policy_stat (storage_policy_index, container_count, object_count, bytes_used)
                VALUES (new.storage_policy_index, 0, 0, 0);""";
        return """
                CREATE TRIGGER container_%1$s AFTER %2$s ON container BEGIN
                    UPDATE account_stat SET %4$s, hash = chexor(hash, %3$s.name, %3$s.put_timestamp || '-' ||
                        %3$s.delete_timestamp || '-' || %3$s.object_count || '-' || %3$s.bytes_used);
                END;
                CREATE TRIGGER container_%1$s_ps AFTER %2$s ON container BEGIN
                    %5$s UPDATE policy_stat SET %4$s WHERE storage_policy_index = %3$s.storage_policy_index;
                END;
                """.formatted(event, event.toUpperCase(Locale.ROOT), row, totals, addPolicy);
    }

    private static String container() {
        return """
                CREATE TABLE object (
                    ROWID INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT, created_at TEXT, size INTEGER,
                    content_type TEXT, etag TEXT, deleted INTEGER DEFAULT 0, storage_policy_index INTEGER DEFAULT 0);
                CREATE TABLE policy_stat (
                    storage_policy_index INTEGER PRIMARY KEY, object_count INTEGER DEFAULT 0,
                    bytes_used INTEGER DEFAULT 0);
                CREATE TABLE container_info (
                    account TEXT, container TEXT, created_at TEXT, put_timestamp TEXT DEFAULT '0',
                    delete_timestamp TEXT DEFAULT '0', reported_put_timestamp TEXT DEFAULT '0',
                    reported_delete_timestamp TEXT DEFAULT '0', reported_object_count INTEGER DEFAULT 0,
                    reported_bytes_used INTEGER DEFAULT 0, %s, x_container_sync_point1 INTEGER DEFAULT -1,
                    x_container_sync_point2 INTEGER DEFAULT -1, storage_policy_index INTEGER DEFAULT 0,
                    reconciler_sync_point INTEGER DEFAULT -1);
                """.formatted(SHARED_HEADER_COLUMNS)
                + containerTrigger("insert", "new", '+')
                + containerTrigger("delete", "old", '-');
    }

    private static String containerTrigger(String event, String row, char sign) {
        String addPolicy = sign == '-'
                ? ""
                : "INSERT OR IGNORE INTO policy_stat (storage_policy_index) VALUES (new.storage_policy_index);";
        return """
                CREATE TRIGGER object_%1$s_policy_stat AFTER %2$s ON object BEGIN
                    %5$s UPDATE policy_stat
                    SET object_count = object_count %4$c (1 - %3$s.deleted), bytes_used = bytes_used %4$c %3$s.size
                    WHERE storage_policy_index = %3$s.storage_policy_index;
                    UPDATE container_info SET hash = chexor(hash, %3$s.name, %3$s.created_at);
                END;
                """.formatted(event, event.toUpperCase(Locale.ROOT), row, sign, addPolicy);
    }

    /** Swift reads and writes a container's header through this view. */
    private static String containerView() {
        return """
                CREATE VIEW container_stat AS SELECT %s,
                    coalesce(ps.object_count, 0) AS object_count, coalesce(ps.bytes_used, 0) AS bytes_used
                FROM container_info ci LEFT JOIN policy_stat ps ON ci.storage_policy_index = ps.storage_policy_index;
                CREATE TRIGGER container_stat_update INSTEAD OF UPDATE ON container_stat
                BEGIN UPDATE container_info SET %s; END;
                """.formatted(
                eachViewColumn(column -> "ci." + column), eachViewColumn(column -> column + " = NEW." + column));
    }

    private static String eachViewColumn(UnaryOperator<String> form) {
        return CONTAINER_VIEW_COLUMNS.stream().map(form).collect(Collectors.joining(", "));
    }
}
