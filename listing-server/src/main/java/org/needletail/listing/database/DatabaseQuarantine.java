package org.needletail.listing.database;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DurableFiles;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Where a disk keeps what is damaged or in the way. It blocks on the disk. */
public final class DatabaseQuarantine {
    private static final Logger LOG = LoggerFactory.getLogger(DatabaseQuarantine.class);

    private DatabaseQuarantine() {}

    static Path placeFor(DatabaseKind kind, Disk disk, Path path) {
        return placeIn(disk.root().resolve("quarantined").resolve(kind.folder()), path);
    }

    static Path placeIn(Path area, Path path) {
        Path aside = area.resolve(path.getFileName());
        return Files.exists(aside)
                ? aside.resolveSibling(
                        path.getFileName() + "-" + UUID.randomUUID().toString().replace("-", ""))
                : aside;
    }

    /** Sets aside a plain file that lies where a folder belongs. */
    public static void strayFile(DatabaseKind kind, Disk disk, Path file) throws IOException {
        Path aside = placeFor(kind, disk, file);
        // By a link, which fails on a folder: another daemon may have been first, and a database made here since.
        DurableFiles.renameToNew(file, aside);
        LOG.error("{} was a file where a folder belongs. It was moved to {}", file, aside);
    }
}
