package org.needletail.listing.inspect;

import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.needletail.listing.database.DatabaseKind;
import org.needletail.listing.rows.ListingMetadata;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteOpenMode;

/**
 * What one database's file says of itself.
 *
 * @param path of the account or container
 * @param predatesPolicies whether its schema is from before storage policies
 * @param synced whether it asks for container sync
 */
public record DatabaseInspection(String path, boolean sharded, boolean predatesPolicies, boolean synced) {
    /** As no lock is taken, a file that a server is writing just now may seem damaged. */
    public static DatabaseInspection of(DatabaseKind kind, Path file) throws IOException {
        var config = new SQLiteConfig();
        config.setReadOnly(true);
        config.setOpenMode(SQLiteOpenMode.OPEN_URI);
        // Even a read-only connection makes side files for a database in WAL mode. An immutable one never does.
        try (Connection connection = config.createConnection("jdbc:sqlite:" + file.toUri() + "?immutable=1");
                Statement sql = connection.createStatement()) {
            String header = kind.label() + "_stat";
            List<String> tables = column(sql, "SELECT name FROM sqlite_master");
            boolean hasPolicies = tables.contains("policy_stat");
            String path = kind == DatabaseKind.ACCOUNT ? "'/' || account" : "'/' || account || '/' || container";
            return new DatabaseInspection(
                    String.join("", column(sql, "SELECT " + path + " FROM " + header + " LIMIT 1")),
                    tables.contains("shard_range")
                            && !column(sql, "SELECT name FROM shard_range WHERE deleted = 0 LIMIT 1")
                                    .isEmpty(),
                    !hasPolicies,
                    hasPolicies
                            && column(sql, "SELECT metadata FROM " + header + " LIMIT 1").stream()
                                    .anyMatch(json -> ListingMetadata.parse(json)
                                            .headers()
                                            .has("X-Container-Sync-To")));
        } catch (SQLException | IllegalArgumentException e) {
            throw new IOException(e.getMessage(), e);
        }
    }

    private static List<String> column(Statement sql, String query) throws SQLException {
        try (ResultSet rows = sql.executeQuery(query)) {
            List<String> values = new ArrayList<>();
            while (rows.next()) {
                values.add(Objects.requireNonNullElse(rows.getString(1), ""));
            }
            return values;
        }
    }
}
