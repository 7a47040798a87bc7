package org.needletail.replicator.listing;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import org.needletail.common.Timestamp;
import org.needletail.listing.database.Database;
import org.needletail.listing.database.DatabaseLocation;
import org.needletail.listing.database.DatabaseSummary;
import org.needletail.listing.database.Databases;
import org.needletail.listing.database.ListingNode;
import org.needletail.listing.database.Rows;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.Folders;

/** Forgets deletes once they are older than {@code reclaim_age}, and every device has synced since. */
final class RowReclaimer {
    /** What a look at a database's tombstones found: none up to this row is older than that time. */
    private record Mark(String id, long lastRow, Timestamp oldest) {}

    private static final Timestamp NEVER = Timestamp.parse("9999999999");

    /** With more new rows than this, one query over them would hold the database for too long. */
    private static final long MAX_NEW_ROWS = 100_000;

    private final ListingNode node;
    private final Duration age;
    private final InstantSource clock;
    private final Cache<DatabaseLocation, Mark> marks = Caffeine.newBuilder()
            .maximumSize(Databases.REMEMBERED)
            .executor(Runnable::run)
            .build();

    RowReclaimer(ListingNode node) {
        this.node = node;
        age = node.reclaimAge();
        clock = node.environment().clock();
    }

    Timestamp horizon() {
        return node.watermarks().horizon(node.folder().name());
    }

    private Timestamp ago(Duration time) {
        Instant then = clock.instant().minus(time);
        return then.isAfter(Instant.EPOCH) ? Timestamp.of(then) : Timestamp.ZERO;
    }

    /** Whether the whole database may go. A container's stays until its account has heard of the delete. */
    boolean isSpent(DatabaseSummary summary) {
        return isLongDeleted(summary) && !summary.owesReport();
    }

    boolean isLongDeleted(DatabaseSummary summary) {
        return summary.lifetime().endsInDelete()
                && horizon().isAfter(summary.lifetime().deletedAt())
                && summary.isEmpty();
    }

    /** Reclaims within the database, and returns its summary after that. It opens nothing unless something changed or is due. */
    DatabaseSummary reclaim(Database database) throws IOException {
        DatabaseSummary summary = database.summary();
        Timestamp horizon = horizon();
        Timestamp syncHorizon = ago(age.multipliedBy(2));
        boolean changed = summary.hasTombstones() && reclaimRows(database, summary, horizon);
        if (!summary.metadata().reclaimed(horizon).equals(summary.metadata())
                || summary.oldestSync().filter(syncHorizon::isAfter).isPresent()) {
            database.change(tables -> {
                tables.header().setMetadata(tables.summary().metadata().reclaimed(horizon));
                tables.syncPoints().reclaim(syncHorizon);
            });
            changed = true;
        }
        return changed ? database.summary() : summary;
    }

    private boolean reclaimRows(Database database, DatabaseSummary summary, Timestamp horizon) throws IOException {
        Timestamp oldest = oldestSinceLastLook(database, summary);
        boolean changed = false;
        if (horizon.isAfter(oldest)) {
            oldest = NEVER;
            for (Optional<Rows.Tombstones> next = runAfter(database, "");
                    next.isPresent();
                    next = runAfter(database, next.get().last())) {
                Rows.Tombstones run = next.get();
                if (horizon.isAfter(run.oldest())) {
                    database.change(tables -> tables.rows().reclaim(run, horizon));
                    changed = true;
                }
                oldest = earlier(oldest, run.oldest());
            }
        }
        marks.put(database.location(), new Mark(summary.id(), summary.lastRow(), oldest));
        return changed;
    }

    /** Zero if it is not known. */
    private Timestamp oldestSinceLastLook(Database database, DatabaseSummary summary) throws IOException {
        Mark mark = marks.getIfPresent(database.location());
        if (mark == null || !mark.id.equals(summary.id()) || summary.lastRow() - mark.lastRow > MAX_NEW_ROWS) {
            return Timestamp.ZERO;
        }
        if (summary.lastRow() == mark.lastRow) {
            return mark.oldest;
        }
        return earlier(
                mark.oldest,
                database.read(tables -> tables.rows().oldestTombstoneSince(mark.lastRow))
                        .orElse(NEVER));
    }

    private static Optional<Rows.Tombstones> runAfter(Database database, String name) throws IOException {
        return database.read(tables -> tables.rows().tombstonesAfter(name));
    }

    private static Timestamp earlier(Timestamp one, Timestamp other) {
        return one.isAfter(other) ? other : one;
    }

    /** Removes what broken transfers have left in the device's {@code tmp}. */
    void clearTemporaryFiles(Disk disk) throws IOException {
        Path tmp = disk.root().resolve("tmp");
        // Never sooner than a transfer may take, however short the reclaim age is.
        Instant before = ago(Collections.max(List.of(age, Duration.ofDays(1)))).toInstant();
        disk.run(() -> {
            for (String name : Folders.list(tmp)) {
                try {
                    Path file = tmp.resolve(name);
                    if (Files.isRegularFile(file)
                            && Files.getLastModifiedTime(file).toInstant().isBefore(before)) {
                        Files.delete(file);
                    }
                } catch (NoSuchFileException finishedMeanwhile) {
                    // Its writer has moved it into place.
                }
            }
        });
    }
}
