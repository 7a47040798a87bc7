package org.needletail.listing.database;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.sql.SQLException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskUnavailableException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Gets one thread at a time an open connection to whatever file is now in a database's place. */
final class ConnectionLock {
    private static final Logger LOG = LoggerFactory.getLogger(ConnectionLock.class);

    private final DatabaseLocation location;
    private final DatabaseFolder home;
    private final ConnectionPool connections;
    private final ReentrantLock turn = new ReentrantLock();

    /** The file as it was when last opened, and as it was when last used without fault. */
    private volatile @Nullable FileStamp opened;

    private volatile @Nullable FileStamp sound;
    private volatile boolean wasClosed;

    ConnectionLock(DatabaseLocation location, DatabaseFolder home, ConnectionPool connections) {
        this.location = location;
        this.home = home;
        this.connections = connections;
    }

    boolean isInUse() {
        return turn.isLocked();
    }

    /** {@link InfoRow#isClosed}, of the file that is known to be sound. */
    boolean wasClosed() {
        return wasClosed;
    }

    /** Within a use of the connection. */
    boolean isOpenAs(FileStamp stamp) {
        return stamp.equals(opened);
    }

    boolean isKnownSound(FileStamp stamp) {
        return stamp.equals(sound);
    }

    /** Runs the task on the disk's threads, whose failure to read or write is the disk's fault. */
    <T> T onDisk(Disk.Task<T> task) throws IOException {
        return blaming(() -> location.disk().call(task));
    }

    /** The same, for a task that is little but a sync. */
    <T> T toSync(Disk.Task<T> task) throws IOException {
        return blaming(() -> location.disk().callToSync(task));
    }

    /** The same, for a task that only looks at a file's attributes. */
    <T> T briefly(Disk.Task<T> task) throws IOException {
        return blaming(() -> location.disk().callBriefly(task));
    }

    private <T> T blaming(Disk.Task<T> call) throws IOException {
        try {
            return call.call();
        } catch (DatabaseException | DiskUnavailableException e) {
            throw e;
        } catch (IOException e) {
            throw e.getCause() instanceof SQLException ? e : new DiskUnavailableException(location + ": " + e, e);
        }
    }

    /** The same, in turn, so that those who wait hold none of the disk's threads. Damage is quarantined. */
    <T> T inTurn(Disk.Task<T> task) throws IOException {
        try {
            if (!turn.tryLock(Database.LOCK_WAIT.toNanos(), TimeUnit.NANOSECONDS)) {
                throw DatabaseException.busy(location);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
        try {
            return onDisk(task);
        } catch (DatabaseException e) {
            if (e.reason() != DatabaseException.Reason.BUSY) {
                disconnect();
            }
            if (e.reason() == DatabaseException.Reason.DAMAGED) {
                quarantine(e);
            }
            throw e;
        } finally {
            turn.unlock();
        }
    }

    private void quarantine(DatabaseException damage) {
        FileStamp damaged = opened;
        try {
            var _ = damaged != null && onDisk(() -> home.quarantine(damaged, damage.getMessage()));
        } catch (IOException e) {
            LOG.error("{}. It could not be quarantined: {}", damage.getMessage(), e.getMessage());
        }
    }

    /** Within a turn: uses the connection and leaves the file as it is. */
    <T> T look(Tables.Work<T> work) throws IOException {
        return connected(work, false);
    }

    /** Within a turn and the folder's lock: one transaction. */
    <T> T change(Tables.Work<T> work) throws IOException {
        return connected(tables -> tables.writing(work), true);
    }

    private <T> T connected(Tables.Work<T> work, boolean changes) throws IOException {
        FileStamp stamp = home.stamp();
        opened = stamp;
        Tables tables = connections.take(home.file(), stamp);
        try {
            if (tables == null) {
                home.refuseShardFiles();
                tables = Tables.open(location.kind(), home.file());
            }
            T result = work.run(tables);
            FileStamp after = changes ? home.stamp() : stamp;
            if (!after.isSameFile(stamp)) {
                throw DatabaseException.busy(location);
            }
            if (changes || !after.equals(sound)) {
                wasClosed = tables.header().isClosed();
            }
            sound = after;
            connections.keep(home.file(), tables, after);
            tables = null;
            return result;
        } catch (SQLException e) {
            // Another process may have removed the file just now, which is no fault of the disk's.
            var _ = home.stamp();
            throw DatabaseException.explain(location, e);
        } catch (IllegalArgumentException unreadableValue) {
            throw DatabaseException.damaged(location, unreadableValue.getMessage());
        } finally {
            if (tables != null) {
                tables.close();
            }
        }
    }

    /** Within a turn: forgets the pages read so far. The file counts as sound meanwhile, so appends need no turn. */
    void reconnect() throws IOException {
        connections.drop(home.file());
        var _ = look(_ -> true);
    }

    /** Makes the next use read the file afresh. */
    void disconnect() {
        sound = null;
        connections.drop(home.file());
    }
}
