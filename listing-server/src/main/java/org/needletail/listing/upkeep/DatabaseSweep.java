package org.needletail.listing.upkeep;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.needletail.common.conf.Section;
import org.needletail.listing.database.Database;
import org.needletail.listing.database.DatabaseException;
import org.needletail.listing.database.DatabaseLocation;
import org.needletail.listing.database.DatabaseQuarantine;
import org.needletail.listing.database.Databases;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskWalks;
import org.needletail.node.disk.Folders;
import org.needletail.node.tasks.TaskGroup;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Visits every database on a node, on all its disks at once. Nothing that is wrong with one ends the walk. */
public final class DatabaseSweep {
    private static final Logger LOG = LoggerFactory.getLogger(DatabaseSweep.class);
    private static final Pattern PARTITION = Pattern.compile("0|[1-9]\\d{0,8}");
    private static final Pattern SUFFIX = Pattern.compile("[0-9a-f]{3}");

    /** What a daemon does with one database. */
    @FunctionalInterface
    public interface Visitor {
        void visit(Database database) throws IOException, InterruptedException;
    }

    private final String daemon;
    private final Databases databases;
    private final int concurrency;
    private final DiskWalks walks;
    private final Set<Disk> partlyListed = ConcurrentHashMap.newKeySet();
    private final Cache<DatabaseLocation, Boolean> refused =
            Caffeine.newBuilder().maximumSize(1000).executor(Runnable::run).build();

    /** The concurrency is for each disk. */
    public DatabaseSweep(String daemon, Section conf, Databases databases, int concurrency) {
        this.daemon = daemon;
        this.databases = databases;
        this.concurrency = concurrency;
        walks = new DiskWalks(daemon, conf.seconds("lockup_timeout", 900));
    }

    /** Walks the disks that pass the test, which runs on each disk's own walker. */
    public void run(Predicate<Disk> wanted, Visitor visitor) throws IOException, InterruptedException {
        run(wanted, visitor, _ -> {});
    }

    /** {@code onWalked} hears of each disk whose folders could all be listed, once its visits have ended. */
    public void run(Predicate<Disk> wanted, Visitor visitor, Consumer<Disk> onWalked)
            throws IOException, InterruptedException {
        walks.run(databases.disks().available(), disk -> {
            if (wanted.test(disk)) {
                partlyListed.remove(disk);
                walk(disk, visitor);
                if (!partlyListed.contains(disk) && !Thread.currentThread().isInterrupted()) {
                    onWalked.accept(disk);
                }
            }
        });
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
    }

    private void walk(Disk disk, Visitor visitor) throws IOException, InterruptedException {
        Path top = disk.root().resolve(databases.kind().folder());
        List<String> partitions = disk.call(() -> foldersIn(disk, top, PARTITION.asMatchPredicate()));
        // So that a node that keeps restarting does not keep to the same few.
        Collections.shuffle(partitions);
        try (var visitors = new TaskGroup(concurrency)) {
            for (String partition : partitions) {
                for (String hash : disk.call(() -> hashesIn(disk, top.resolve(partition)))) {
                    Database database = databases.at(disk, Integer.parseInt(partition), hash);
                    visitors.start(() -> Daemon.attempt(daemon, database.location(), () -> visit(database, visitor)));
                }
            }
            visitors.finish();
        }
    }

    private List<String> hashesIn(Disk disk, Path partition) {
        List<String> hashes = new ArrayList<>();
        for (String suffix : foldersIn(disk, partition, SUFFIX.asMatchPredicate())) {
            hashes.addAll(foldersIn(
                    disk, partition.resolve(suffix), hash -> DatabaseLocation.isHash(hash) && hash.endsWith(suffix)));
        }
        return hashes;
    }

    /** The names that fit. A plain file under such a name would block databases for ever, and is quarantined. */
    private List<String> foldersIn(Disk disk, Path parent, Predicate<String> fits) {
        List<String> folders = new ArrayList<>();
        boolean listed = Daemon.attempt(daemon, parent, () -> {
            for (String name : Folders.list(parent).stream().filter(fits).toList()) {
                Path path = parent.resolve(name);
                if (Files.isRegularFile(path)) {
                    Daemon.attempt(daemon, path, () -> DatabaseQuarantine.strayFile(databases.kind(), disk, path));
                } else {
                    folders.add(name);
                }
            }
        });
        if (!listed) {
            partlyListed.add(disk);
        }
        return folders;
    }

    private void visit(Database database, Visitor visitor) throws IOException, InterruptedException {
        try {
            visitor.visit(database);
        } catch (DatabaseException e) {
            switch (e.reason()) {
                case MISSING -> database.tidy();
                case DAMAGED -> LOG.debug("{} passed over {}, which is quarantined", daemon, database.location());
                case BUSY -> throw e;
                case UNSUPPORTED -> {
                    // It stays so, and once is enough to say it.
                    if (refused.asMap().put(database.location(), true) == null) {
                        throw e;
                    }
                }
            }
        }
    }
}
