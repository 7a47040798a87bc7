package org.needletail.listing.upkeep;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.needletail.common.disk.Disk;
import org.needletail.common.disk.Folders;
import org.needletail.listing.database.Database;
import org.needletail.listing.database.DatabaseException;
import org.needletail.listing.database.Databases;
import org.needletail.listing.database.Location;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Visits every database on a node, on all its disks at once. Nothing that is wrong with one ends the walk. */
public final class Sweep {
    private static final Logger LOG = LoggerFactory.getLogger(Sweep.class);
    private static final Pattern PARTITION = Pattern.compile("0|[1-9]\\d{0,8}");

    /** What a daemon does with one database. */
    @FunctionalInterface
    public interface Visitor {
        void visit(Database database) throws IOException, InterruptedException;
    }

    private final String daemon;
    private final Databases databases;
    private final int concurrency;
    private final Cache<Location, Boolean> refused =
            Caffeine.newBuilder().maximumSize(1000).executor(Runnable::run).build();

    public Sweep(String daemon, Databases databases, int concurrency) {
        this.daemon = daemon;
        this.databases = databases;
        this.concurrency = concurrency;
    }

    /** Walks the disks that pass the test, which runs on each disk's own walker. */
    public void run(Predicate<Disk> wanted, Visitor visitor) throws IOException, InterruptedException {
        List<Disk> disks = databases.disks().available();
        try (var visitors = new Crew(daemon, concurrency);
                var walkers = new Crew(daemon, disks.size())) {
            for (Disk disk : disks) {
                walkers.start(disk.root(), () -> {
                    if (wanted.test(disk)) {
                        walk(disk, visitors, visitor);
                    }
                });
            }
        }
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
    }

    private void walk(Disk disk, Crew visitors, Visitor visitor) throws IOException, InterruptedException {
        Path top = disk.root().resolve(databases.kind().folder());
        List<String> partitions = new ArrayList<>(disk.call(() -> Folders.list(top)));
        partitions.removeIf(PARTITION.asMatchPredicate().negate());
        // So that a node that keeps restarting does not keep to the same few.
        Collections.shuffle(partitions);
        for (String partition : partitions) {
            for (String hash : disk.call(() -> hashesIn(top.resolve(partition)))) {
                Database database = databases.at(disk, Integer.parseInt(partition), hash);
                visitors.start(database.location(), () -> visit(database, visitor));
            }
        }
    }

    private List<String> hashesIn(Path partition) {
        List<String> hashes = new ArrayList<>();
        for (String suffix : list(partition)) {
            list(partition.resolve(suffix)).stream()
                    .filter(hash -> Location.isHash(hash) && suffix.length() == 3 && hash.endsWith(suffix))
                    .forEach(hashes::add);
        }
        return hashes;
    }

    private List<String> list(Path folder) {
        try {
            return Folders.list(folder);
        } catch (NotDirectoryException strayFile) {
            return List.of();
        } catch (IOException e) {
            LOG.warn("{} skipped {}: {}", daemon, folder, e.toString());
            return List.of();
        }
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
