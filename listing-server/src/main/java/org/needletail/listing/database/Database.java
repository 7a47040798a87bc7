package org.needletail.listing.database;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.needletail.listing.rows.Row;
import org.needletail.listing.rows.RowFields;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.node.disk.DurableFiles;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One replica of an account or container, safe for any number of threads and processes. Where there is no such file,
 * or it cannot be used, methods throw {@link DatabaseException}. Whatever has returned is durable.
 */
public final class Database {
    static final Duration LOCK_WAIT = Duration.ofSeconds(25);

    private static final Logger LOG = LoggerFactory.getLogger(Database.class);

    /** Pending rows are merged from the first size on. From the second on, new ones wait for that. */
    private static final long MERGE_AT = 128 << 10;

    private static final long MERGE_BY = 8 << 20;

    /** Above this size the thorough check would keep readers waiting for seconds. */
    private static final long MAX_THOROUGH_CHECK = 64 << 20;

    private record Remembered(FileStamp stamp, DatabaseSummary summary) {}

    private final DatabaseLocation location;
    private final DatabaseTemplate blank;
    private final DatabaseFolder home;
    private final PendingLog pending;
    private final ConnectionLock access;
    private final GroupCommit appends;
    private final AtomicBoolean isMerging = new AtomicBoolean();
    private final AtomicBoolean touched = new AtomicBoolean();
    private volatile long pendingSize;
    private volatile long addedAt;
    private volatile boolean isBehind;
    private volatile @Nullable Remembered remembered;

    Database(DatabaseLocation location, ConnectionPool connections, DatabaseTemplate blank, Runnable beforeQuarantine) {
        this.blank = blank;
        this.location = location;
        home = new DatabaseFolder(location, beforeQuarantine);
        pending = new PendingLog(location.kind(), home.file());
        access = new ConnectionLock(location, home, connections);
        appends = new GroupCommit(location, this::append);
    }

    /** Whether this process has written to it since the last call. */
    boolean takeTouched() {
        return touched.getAndSet(false);
    }

    public boolean wasAddedToWithin(Duration time) {
        return addedAt != 0 && System.nanoTime() - addedAt < time.toNanos();
    }

    public DatabaseLocation location() {
        return location;
    }

    public FileStamp stamp() throws IOException {
        return access.onDisk(home::stamp);
    }

    /** Makes the database, unless it exists. */
    public boolean create(InitialState birth) throws IOException {
        return access.onDisk(() -> {
            if (Files.exists(home.file())) {
                return false;
            }
            Path file = DurableFiles.temporaryIn(location.tmp());
            try {
                try (FileChannel out = DurableFiles.create(file)) {
                    DurableFiles.writeFully(out, ByteBuffer.wrap(blank.image(location, birth)));
                    out.force(true);
                }
                return home.install(file);
            } finally {
                Files.deleteIfExists(file);
            }
        });
    }

    /** Moves a synced file into place, unless the database exists. */
    boolean install(Path file) throws IOException {
        return access.onDisk(() -> home.install(file));
    }

    /** While the files stay as they are, this costs two {@code stat} calls and opens nothing. */
    public DatabaseSummary summary() throws IOException {
        return summary(true);
    }

    /** For those who need no totals, and should not force a commit. */
    public DatabaseSummary summaryWithoutPendingRows() throws IOException {
        return summary(false);
    }

    /** Empty if there is no database. */
    public Optional<DatabaseSummary> summaryIfAny(boolean withPendingRows) throws IOException {
        try {
            return Optional.of(summary(withPendingRows));
        } catch (DatabaseException e) {
            if (e.isMissing()) {
                return Optional.empty();
            }
            throw e;
        }
    }

    /** The summary, if it can be had without opening the database. */
    public Optional<DatabaseSummary> rememberedSummary() throws IOException {
        return recall(true);
    }

    private Optional<DatabaseSummary> recall(boolean withPending) throws IOException {
        Remembered last = remembered;
        // In this order, because a merge changes the database before it clears the pending file.
        if (last == null) {
            return Optional.empty();
        }
        boolean current = access.briefly(
                () -> (!withPending || pending.size() == 0) && last.stamp.equals(FileStamp.of(home.file())));
        return current ? Optional.of(last.summary) : Optional.empty();
    }

    private DatabaseSummary summary(boolean withPending) throws IOException {
        Optional<DatabaseSummary> recalled = recall(withPending);
        if (recalled.isPresent()) {
            return recalled.get();
        }
        return access.inTurn(() -> {
            if (withPending) {
                catchUp();
            }
            FileStamp stamp = home.stamp();
            boolean settled = stamp.isSettled();
            DatabaseSummary summary = access.look(tables -> tables.reading(Tables::summary));
            remembered = settled ? new Remembered(stamp, summary) : null;
            return summary;
        });
    }

    /** One transaction that changes nothing, and sees every row that was added before. */
    public <T> T read(Tables.Work<T> work) throws IOException {
        return access.inTurn(() -> {
            catchUp();
            return access.look(tables -> tables.reading(work));
        });
    }

    /** Work on the rows that goes by the summary. */
    @FunctionalInterface
    public interface Summarised<T> {
        T run(DatabaseSummary summary, Rows rows) throws SQLException;
    }

    /** The same, without the queries for the summary while the file is as it was. */
    public <T> T readRows(Summarised<T> work) throws IOException {
        return read(tables -> {
            Remembered last = remembered;
            return work.run(
                    last != null && access.isOpenAs(last.stamp) ? last.summary : tables.summary(), tables.rows());
        });
    }

    /** One transaction, which is rolled back if the work throws. */
    public <T> T write(Tables.Work<T> work) throws IOException {
        T result = access.inTurn(() -> home.locked(() -> {
            mergePending();
            return access.change(work);
        }));
        touched.set(true);
        return result;
    }

    public void change(Tables.Change change) throws IOException {
        var _ = write(tables -> {
            change.apply(tables);
            return true;
        });
    }

    /** The quick way to store a few rows. */
    public void add(List<? extends Row> rows) throws IOException {
        boolean led = appends.commit(PendingLog.encode(rows));
        addedAt = System.nanoTime();
        touched.set(true);
        if (led && pendingSize >= MERGE_AT && !access.isInUse()) {
            mergeSoon();
        }
    }

    /** Not on the writer's time. A failure is met again by the next read, or once the log is full. */
    private void mergeSoon() {
        if (isMerging.compareAndSet(false, true)) {
            Thread.startVirtualThread(() -> {
                try {
                    var _ = read(_ -> true);
                } catch (IOException e) {
                    LOG.warn("Cannot merge the latest rows: {}", e.getMessage());
                } finally {
                    isMerging.set(false);
                }
            });
        }
    }

    /** Free to ask. Unless this is so after {@link #add}, no delete of the container can have overlooked that row. */
    public boolean mayBeClosed() {
        return access.wasClosed();
    }

    private void append(byte[] entries) throws IOException {
        if (pendingSize >= MERGE_BY) {
            change(_ -> {});
        }
        if (!appendIf(access::isKnownSound, entries)) {
            var _ = access.inTurn(() -> access.look(_ -> true));
            var _ = appendIf(_ -> true, entries);
        }
    }

    private boolean appendIf(Predicate<FileStamp> database, byte[] entries) throws IOException {
        return access.toSync(() -> home.locked(() -> {
            boolean usable = database.test(home.stamp());
            if (usable) {
                pendingSize = pending.append(entries);
            }
            return usable;
        }));
    }

    /** Whether the last read went without rows that could not be merged. */
    public boolean isBehind() {
        return isBehind;
    }

    /** A full disk must not stop listings: they are how users find what to delete. */
    private void catchUp() throws IOException {
        try {
            var _ = pending.size() > 0 && home.locked(this::mergePending);
            isBehind = false;
        } catch (DiskUnavailableException e) {
            isBehind = true;
            LOG.warn("Reading without the latest rows, which cannot be merged: {}", e.getMessage());
        }
    }

    private boolean mergePending() throws IOException {
        boolean any = pending.size() > 0;
        if (any) {
            // Opened first, so that nothing is held against a database that is missing or refused.
            var _ = access.look(_ -> true);
            List<Row> rows = pending.read();
            var _ = access.change(tables -> {
                tables.rows().merge(rows);
                return true;
            });
            pending.clear();
        }
        pendingSize = 0;
        return any;
    }

    /** Reads the whole file from the disk itself, and quarantines it if it is damaged. */
    public DatabaseSummary verify() throws IOException {
        return access.inTurn(() -> {
            try {
                home.dropFromCache();
                access.reconnect();
                boolean thorough = home.stamp().size() <= MAX_THOROUGH_CHECK;
                return access.look(tables -> tables.reading(_ -> {
                    tables.verify(thorough);
                    return tables.summary();
                }));
            } catch (DiskUnavailableException e) {
                throw home.isReadable() ? e : DatabaseException.damaged(location, "the disk cannot read it");
            }
        });
    }

    /** Treats the database as damaged, for the reason given, unless it passes the test. */
    public void quarantineUnless(Predicate<DatabaseSummary> test, String why) throws IOException {
        var _ = access.inTurn(() -> {
            if (!test.test(access.look(tables -> tables.reading(Tables::summary)))) {
                throw DatabaseException.damaged(location, why);
            }
            return true;
        });
    }

    /** Writes a complete copy to a new file on the same disk. */
    public void copyTo(Path file) throws IOException {
        var _ = access.inTurn(() -> {
            catchUp();
            DurableFiles.createFolders(DurableFiles.parent(file));
            return access.look(tables -> {
                tables.copyTo(file);
                return true;
            });
        });
    }

    /** Takes note that Swift has sharded this container elsewhere, after which this replica is refused. */
    public void storeShardRanges(List<RowFields> ranges) throws IOException {
        change(tables -> tables.storeShardRanges(ranges));
        access.disconnect();
        remembered = null;
    }

    /** Removes the database if it passes the test. No write can come between the two. */
    public boolean removeIf(Predicate<DatabaseSummary> test) throws IOException {
        return access.inTurn(() -> home.locked(() -> {
            mergePending();
            boolean remove = test.test(access.look(tables -> tables.reading(Tables::summary)));
            if (remove) {
                access.disconnect();
                home.remove();
            }
            return remove;
        }));
    }

    /** Moves the database into another folder of its device, and tells where it now is. */
    public Path setAside(Path area) throws IOException {
        return access.inTurn(() -> home.locked(() -> {
            access.disconnect();
            return home.setAside(area);
        }));
    }

    /** Removes the folder if nothing is in it. */
    public void tidy() throws IOException {
        var _ = access.onDisk(home::removeIfVacant);
    }
}
