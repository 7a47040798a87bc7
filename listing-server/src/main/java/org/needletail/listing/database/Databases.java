package org.needletail.listing.database;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.needletail.common.conf.Section;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.Disks;
import org.needletail.node.disk.Folders;
import org.needletail.node.sqlite.Sql;

/** One node's databases of one kind. */
public final class Databases implements AutoCloseable {
    /** How many databases have their summaries in memory. */
    public static final int REMEMBERED = 20_000;

    private final DatabaseKind kind;
    private final Disks disks;
    private final ConnectionPool connections;
    private final DatabaseTemplate blank = new DatabaseTemplate();
    private final Cache<DatabaseLocation, Database> known = Caffeine.newBuilder()
            .maximumSize(REMEMBERED)
            .executor(Runnable::run)
            .build();

    private volatile Consumer<DatabaseLocation> beforeQuarantine = _ -> {};

    public Databases(DatabaseKind kind, Section conf) {
        this.kind = kind;
        Sql.loadLibrary();
        disks = Disks.from(conf);
        connections = new ConnectionPool(conf.integer("open_databases", 128, 0, 65_536), disks);
    }

    public DatabaseKind kind() {
        return kind;
    }

    public Disks disks() {
        return disks;
    }

    /** The listener runs on the disk's threads. */
    public void beforeQuarantine(Consumer<DatabaseLocation> listener) {
        beforeQuarantine = listener;
    }

    /** The database at this place, which need not exist. */
    public Database at(Disk disk, int partition, String hash) {
        return known.get(
                new DatabaseLocation(kind, disk, partition, hash),
                location -> new Database(location, connections, blank, () -> beforeQuarantine.accept(location)));
    }

    @Override
    public void close() {
        connections.close();
        blank.close();
        disks.close();
    }

    /** Of the databases in a partition. It belongs on the disk's threads. */
    public List<String> hashesIn(Disk disk, int partition) throws IOException {
        List<String> hashes = new ArrayList<>();
        for (Path suffix : Folders.entries(disk.root().resolve(kind.folder() + '/' + partition))) {
            for (String hash : Files.isDirectory(suffix) ? Folders.list(suffix) : List.<String>of()) {
                if (Files.exists(suffix.resolve(hash).resolve(hash + ".db"))) {
                    hashes.add(hash);
                }
            }
        }
        return hashes;
    }

    /** Those that this process has written to since the last call. */
    public List<Database> takeTouched() {
        return known.asMap().values().stream().filter(Database::takeTouched).toList();
    }
}
