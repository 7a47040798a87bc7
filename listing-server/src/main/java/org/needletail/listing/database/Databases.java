package org.needletail.listing.database;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import org.needletail.common.conf.Section;
import org.needletail.common.disk.Disk;
import org.needletail.common.disk.Disks;

/** One node's databases of one kind. */
public final class Databases implements AutoCloseable {
    /** How many databases have their summaries in memory. */
    public static final int REMEMBERED = 20_000;

    private final Kind kind;
    private final Disks disks;
    private final Connections connections;
    private final Blank blank = new Blank();
    private final Cache<Location, Database> known = Caffeine.newBuilder()
            .maximumSize(REMEMBERED)
            .executor(Runnable::run)
            .build();

    public Databases(Kind kind, Section conf) {
        this.kind = kind;
        Sql.loadLibrary();
        disks = Disks.from(conf);
        connections = new Connections(conf.integer("open_databases", 128, 0, 65_536), disks);
    }

    public Kind kind() {
        return kind;
    }

    public Disks disks() {
        return disks;
    }

    /** The database at this place, which need not exist. */
    public Database at(Disk disk, int partition, String hash) {
        return known.get(
                new Location(kind, disk, partition, hash), location -> new Database(location, connections, blank));
    }

    @Override
    public void close() {
        connections.close();
        blank.close();
        disks.close();
    }
}
