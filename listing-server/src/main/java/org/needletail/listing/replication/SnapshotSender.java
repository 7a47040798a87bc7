package org.needletail.listing.replication;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Environment;
import org.needletail.cluster.Target;
import org.needletail.common.Md5;
import org.needletail.common.conf.Section;
import org.needletail.common.disk.Disk;
import org.needletail.common.disk.DurableFiles;
import org.needletail.listing.database.Database;
import org.needletail.listing.database.Location;
import org.needletail.transport.Body;
import org.needletail.transport.Buffers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpClient;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Sends a whole database to another of our nodes. */
final class SnapshotSender {
    private static final int PIECE = 256 << 10;

    /** The slowest that a receiver is expected to check and merge. */
    private static final long BYTES_PER_SECOND = 256 << 10;

    private final HttpClient http;
    private final Duration connectTimeout;
    private final Duration nodeTimeout;

    SnapshotSender(Section conf, Environment environment) {
        http = environment.http();
        connectTimeout = conf.seconds("conn_timeout", 0.5);
        nodeTimeout = conf.seconds("node_timeout", 10);
    }

    /** The receiver's status. */
    int send(Database database, Target target) throws IOException {
        Location location = database.location();
        Disk disk = location.disk();
        Path copy = DurableFiles.temporaryIn(location.tmp());
        try {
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
            Request request = Request.of(
                    ReplicationEndpoint.SNAPSHOT,
                    "/" + target.device() + "/" + target.partition() + "/" + location.hash());
            request.headers().set(Http.CONTENT_LENGTH, size).set(Http.ETAG, Md5.finish(md5));
            var timeouts = new HttpClient.Timeouts(connectTimeout, nodeTimeout.plusSeconds(size / BYTES_PER_SECOND));
            try (Body body = read(disk, copy);
                    Response answer = http.send(target.server(), request.withBody(body), timeouts)) {
                return answer.status();
            }
        } finally {
            // Asked first, so that a tmp that cannot be used does not hide why the copy failed.
            var _ = disk.call(() -> Files.exists(copy) && Files.deleteIfExists(copy));
        }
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
                try {
                    in.close();
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            }
        };
    }
}
