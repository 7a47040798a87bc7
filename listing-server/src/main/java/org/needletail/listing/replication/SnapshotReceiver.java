package org.needletail.listing.replication;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.time.InstantSource;
import java.util.List;
import java.util.regex.Pattern;
import org.needletail.cluster.Environment;
import org.needletail.common.Md5;
import org.needletail.common.PathHasher;
import org.needletail.common.Timestamp;
import org.needletail.common.Urls;
import org.needletail.listing.database.Database;
import org.needletail.listing.database.DatabaseException;
import org.needletail.listing.database.DatabaseLocation;
import org.needletail.listing.database.DatabaseSummary;
import org.needletail.listing.database.Rows;
import org.needletail.listing.database.Snapshot;
import org.needletail.listing.rows.Row;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.node.disk.DurableFiles;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.Buffers;

/**
 * Takes in whole databases. One becomes the replica only where there is none. Otherwise it is merged into the one in
 * place, so that no write is lost and no open file is ever swapped.
 */
final class SnapshotReceiver {
    private static final int ROWS_PER_COMMIT = 5_000;
    private static final Pattern REPLICA_ID = Pattern.compile("[\\w~-][\\w.~-]{0,254}");

    private final PathHasher hasher;
    private final InstantSource clock;

    SnapshotReceiver(Environment environment) {
        hasher = environment.cluster().conf().hasher();
        clock = environment.clock();
    }

    Response receive(Request request, Database database) throws IOException {
        DatabaseLocation location = database.location();
        Path file = DurableFiles.temporaryIn(location.tmp());
        try (var snapshot = new Snapshot(location, file)) {
            if (!store(request.body(), location.disk(), file)
                    .equals(request.headers().get(Http.ETAG))) {
                return Response.text(422, "The database's MD5 is not its ETag");
            }
            return adopt(snapshot, database);
        }
    }

    private static String store(Body body, Disk disk, Path file) throws IOException {
        MessageDigest md5 = Md5.start();
        FileChannel out = writing(disk, () -> DurableFiles.create(file));
        try {
            for (ByteBuf piece = body.read(); piece != null; piece = body.read()) {
                try {
                    Buffers.feed(piece, md5::update);
                    ByteBuffer bytes = piece.nioBuffer();
                    var _ = writing(disk, () -> {
                        DurableFiles.writeFully(out, bytes);
                        return true;
                    });
                } finally {
                    piece.release();
                }
            }
            var _ = writing(disk, () -> {
                out.force(false);
                return true;
            });
        } finally {
            disk.close(out);
        }
        return Md5.finish(md5);
    }

    private static <T> T writing(Disk disk, Disk.Task<T> task) throws DiskUnavailableException {
        try {
            return disk.call(task);
        } catch (IOException e) {
            throw new DiskUnavailableException("device " + disk.name() + " cannot take a database: " + e, e);
        }
    }

    /** Swift may answer a {@code sync} with an rsync, which does not make the folder that it writes to. */
    void expectRsync(DatabaseLocation location) throws IOException {
        location.disk().run(() -> DurableFiles.offerFolder(location.tmp()));
    }

    /**
     * Takes the database that Swift has put in {@code tmp} by rsync, under its id.
     *
     * @param expectsReplica whether the sender found a replica here. If that has changed, it is told to start again.
     */
    Response completeRsync(String id, String fileName, boolean expectsReplica, Database database) throws IOException {
        DatabaseLocation location = database.location();
        if (!REPLICA_ID.matcher(id).matches()) {
            throw new IllegalArgumentException("the first is not a database's id");
        }
        Path file = location.tmp().resolve(id);
        if (!location.disk().call(() -> Files.isRegularFile(file))) {
            return Response.of(404);
        }
        try (var snapshot = new Snapshot(location, file)) {
            if (!fileName.isEmpty() && !fileName.equals(location.fileName())) {
                throw DatabaseException.sharded(Urls.quote(fileName));
            }
            boolean exists =
                    location.disk().call(() -> Files.exists(location.folder().resolve(location.fileName())));
            return exists == expectsReplica ? adopt(snapshot, database) : Response.of(404);
        }
    }

    private Response adopt(Snapshot snapshot, Database database) throws IOException {
        DatabaseSummary sender;
        try {
            sender = snapshot.verify(false);
        } catch (DatabaseException e) {
            return Response.text(
                    e.reason() == DatabaseException.Reason.DAMAGED
                            ? 422
                            : e.reason().status(),
                    String.valueOf(e.getMessage()));
        }
        if (!hasher.hash(sender.path()).equals(database.location().hash())) {
            return Response.text(
                    422,
                    Urls.quote(sender.path())
                            + " has another hash here; check that swift.conf is the same on both nodes");
        }
        take(snapshot, sender, database);
        return Response.of(204);
    }

    /** For one that has been verified. */
    void take(Snapshot snapshot, DatabaseSummary sender, Database database) throws IOException {
        if (!snapshot.installAs(database)) {
            merge(snapshot, sender, database);
        }
    }

    private void merge(Snapshot snapshot, DatabaseSummary sender, Database database) throws IOException {
        for (List<Rows.Numbered> batch = snapshot.rowsSince(-1, ROWS_PER_COMMIT);
                !batch.isEmpty();
                batch = snapshot.rowsSince(batch.getLast().id(), ROWS_PER_COMMIT)) {
            List<Row> rows = batch.stream().map(Rows.Numbered::row).toList();
            database.change(tables -> tables.rows().merge(rows));
        }
        database.change(tables -> {
            ReplicationInfo.of(sender).teach(tables, Timestamp.ZERO, Timestamp.of(clock.instant()));
            tables.rows().skipIdsTo(sender.lastRow());
            tables.syncPoints().received(sender.pointsReached());
        });
    }
}
