package org.needletail.replicator.listing;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Environment;
import org.needletail.cluster.wire.Target;
import org.needletail.common.Json;
import org.needletail.common.Md5;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Section;
import org.needletail.listing.database.Database;
import org.needletail.listing.database.DatabaseLocation;
import org.needletail.listing.database.Snapshot;
import org.needletail.listing.replication.ReplicationEndpoint;
import org.needletail.listing.replication.ReplicationInfo;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DurableFiles;
import org.needletail.ring.Device;
import org.needletail.transport.Http;
import org.needletail.transport.HttpClient;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.Buffers;

/** Sends a whole database: to one of our nodes by HTTP, and to one of Swift's by rsync. */
final class SnapshotSender {
    private static final int PIECE = 256 << 10;

    /** The slowest that a receiver is expected to check and merge. */
    private static final long BYTES_PER_SECOND = 256 << 10;

    private final Environment environment;
    private final Rsync rsync;
    private final Duration connectTimeout;
    private final Duration nodeTimeout;

    SnapshotSender(Section conf, Environment environment) {
        this.environment = environment;
        connectTimeout = conf.seconds("conn_timeout", 0.5);
        nodeTimeout = conf.seconds("node_timeout", 10);
        rsync = new Rsync(conf, connectTimeout, nodeTimeout);
    }

    /** The receiver's status. */
    int send(Database database, Target target) throws IOException {
        DatabaseLocation location = database.location();
        Disk disk = location.disk();
        Path copy = DurableFiles.temporaryIn(location.tmp());
        try (var _ = new Snapshot(location, copy)) {
            database.copyTo(copy);
            MessageDigest md5 = Md5.start();
            long size = 0;
            try (Body body = read(disk, copy)) {
                for (ByteBuf piece = body.read(); piece != null; piece = body.read()) {
                    size += piece.readableBytes();
                    Buffers.feed(piece, md5::update);
                    piece.release();
                }
            }
            Request request = request(ReplicationEndpoint.SNAPSHOT, target, location);
            request.headers().set(Http.CONTENT_LENGTH, size).set(Http.ETAG, Md5.finish(md5));
            try (Body body = read(disk, copy)) {
                return ask(target, request.withBody(body), size);
            }
        }
    }

    /**
     * The receiver's status.
     *
     * @param replica what Swift's replica has said of itself, if it has one
     */
    int sendToSwift(Database database, Target target, Optional<ReplicationInfo> replica) throws IOException {
        DatabaseLocation location = database.location();
        Path copy = DurableFiles.temporaryIn(location.tmp());
        // Swift takes this name for the sender's id, and notes it as read up to the last row after the merge. Under
        // the real id it would claim to have rows that are yet to be written here.
        String name = Md5.hex(Text.encode(database.summary().id()));
        try (var snapshot = new Snapshot(location, copy)) {
            database.copyTo(copy);
            snapshot.change(tables -> {
                tables.syncPoints().received(tables.summary().pointsReached());
                if (replica.isPresent()) {
                    // The copy takes the replica's place, and of that Swift keeps neither the times nor the policy.
                    replica.get()
                            .teach(
                                    tables,
                                    Timestamp.ZERO,
                                    Timestamp.of(environment.clock().instant()));
                }
            });
            long size = location.disk().call(() -> Files.size(copy));
            rsync.copy(
                    copy,
                    rsync.destination(location.kind(), deviceAt(target, location), name),
                    patienceFor(size).multipliedBy(10));
            String call = replica.isPresent() ? "rsync_then_merge" : "complete_rsync";
            Request request = request(ReplicationEndpoint.REPLICATE, target, location);
            request.headers().set(Http.CONTENT_TYPE, Response.JSON);
            return ask(target, request.withBody(Json.write(List.of(call, name, location.fileName()))), size);
        }
    }

    private Device deviceAt(Target target, DatabaseLocation location) throws IOException {
        return location.kind().ring(environment.cluster()).devices().stream()
                .filter(device ->
                        Target.forReplication(device, target.partition()).equals(target))
                .findFirst()
                .orElseThrow(() -> new IOException("it has just left the ring"));
    }

    private static Request request(String method, Target target, DatabaseLocation location) {
        return Request.of(method, "/" + target.device() + "/" + target.partition() + "/" + location.hash());
    }

    private int ask(Target target, Request request, long size) throws IOException {
        var timeouts = new HttpClient.Timeouts(connectTimeout, patienceFor(size));
        try (Response answer = environment.http().send(target.server(), request, timeouts)) {
            return answer.status();
        }
    }

    private Duration patienceFor(long size) {
        return nodeTimeout.plusSeconds(size / BYTES_PER_SECOND);
    }

    private static Body read(Disk disk, Path file) throws IOException {
        InputStream in = disk.call(() -> Files.newInputStream(file));
        return new Body() {
            @Override
            public @Nullable ByteBuf read() throws IOException {
                byte[] piece = disk.call(() -> in.readNBytes(PIECE));
                return piece.length == 0 ? null : Unpooled.wrappedBuffer(piece);
            }

            @Override
            public void close() {
                disk.close(in);
            }
        };
    }
}
