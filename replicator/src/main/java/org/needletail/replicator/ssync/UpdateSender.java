package org.needletail.replicator.ssync;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.NoSuchFileException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Metadata;
import org.needletail.common.Urls;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.StoredObject;
import org.needletail.node.disk.Disk;
import org.needletail.node.server.Backend;
import org.needletail.object.ssync.DriveFailedException;
import org.needletail.object.ssync.Offer;
import org.needletail.object.ssync.Ssync;
import org.needletail.transport.Exchange;
import org.needletail.transport.Headers;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.BodyReader;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The sender's second phase: a PUT, POST or DELETE for each thing that is wanted. */
final class UpdateSender {
    private static final Logger LOG = LoggerFactory.getLogger(UpdateSender.class);

    private final Exchange exchange;
    private final DirectUpdates direct;
    private final SyncPayload.Maker payloads;
    private final int index;

    /** A body failed after its head was sent, so the only way to withdraw it is to break the connection. */
    static final class BrokenBody extends IOException {
        private final String hash;

        BrokenBody(String hash, IOException cause) {
            super(cause.getMessage(), cause);
            this.hash = hash;
        }

        String hash() {
            return hash;
        }
    }

    UpdateSender(Exchange exchange, DirectUpdates direct, SyncPayload.Maker payloads, int index) {
        this.exchange = exchange;
        this.direct = direct;
        this.payloads = payloads;
        this.index = index;
    }

    /** Tells whether the receiver will have the whole item, should it report no error. */
    boolean send(SyncItem item, Offer.Want want) throws IOException {
        DiskFile folder = item.folder();
        if (item.isTombstone()) {
            String name = attempt(item, () -> folder.disk().call(() -> folder.checkName(item.file())));
            if (name != null) {
                exchange.write(head(
                        "DELETE",
                        name,
                        new Headers()
                                .set(Backend.TIMESTAMP, item.file().timestamp().internal())));
            }
            return name != null;
        }
        try (StoredObject object = attempt(item, () -> folder.disk().call(() -> folder.openChecked(item.file())))) {
            if (object == null || (want.data() && !put(item, object))) {
                return false;
            }
            Optional<Metadata> posted = object.postedMetadata().filter(_ -> want.meta() && item.durable());
            if (posted.isPresent() && direct.isNeededFor(object)) {
                if (!sendByDetour(item, "POST", object.name(), posted.get(), Body.empty())) {
                    return false;
                }
            } else if (posted.isPresent()) {
                exchange.write(head("POST", object.name(), posted.get()));
            }
            // Over an older tombstone Swift asks for the data alone, though it lacks the POST too. Next time it asks.
            return item.metas().isEmpty() || posted.isPresent();
        }
    }

    private boolean put(SyncItem item, StoredObject object) throws IOException {
        SyncPayload payload =
                attempt(item, () -> payloads.make(item.folder().partition().policy(), object, index));
        if (payload == null) {
            return false;
        }
        try (var body = new BodyReader(payload.body())) {
            if (attempt(item, body::hasMore) == null) {
                return false;
            }
            Metadata metadata = payload.metadata()
                    .copy()
                    .set(Backend.TIMESTAMP, item.file().timestamp().internal())
                    .set(Backend.NO_COMMIT, item.durable() ? null : "True");
            if (direct.isNeededFor(object)) {
                return sendByDetour(item, "PUT", object.name(), metadata, body);
            }
            exchange.write(head("PUT", object.name(), metadata));
            for (ByteBuf piece = read(item, body); piece != null; piece = read(item, body)) {
                exchange.write(piece);
            }
            return true;
        }
    }

    /** One that fails does not hold up the rest. */
    private boolean sendByDetour(SyncItem item, String method, String name, Metadata metadata, Body body)
            throws IOException {
        Integer status = attempt(item, () -> direct.send(method, name, metadata, body));
        if (status == null) {
            return false;
        }
        if (status == 507) {
            throw new DriveFailedException();
        }
        if (status / 100 != 2) {
            LOG.warn("A {} of {} was answered with {}", method, item.folder(), status);
        }
        return status / 100 == 2;
    }

    private static @Nullable ByteBuf read(SyncItem item, Body body) throws IOException {
        try {
            return body.read();
        } catch (IOException e) {
            throw new BrokenBody(item.folder().hash(), e);
        }
    }

    /** Null if a step fails before anything of it is sent, so that the conversation can go on. */
    private static <T> @Nullable T attempt(SyncItem item, Disk.Task<T> step) throws InterruptedIOException {
        try {
            return step.call();
        } catch (NoSuchFileException replaced) {
            return null;
        } catch (IOException | RuntimeException e) {
            if (Thread.currentThread().isInterrupted()) {
                throw new InterruptedIOException();
            }
            LOG.warn("Cannot send {} of {}: {}", item.file().name(), item.folder(), e.getMessage());
            return null;
        }
    }

    private static ByteBuf head(String method, String name, Metadata headers) {
        var head = new StringBuilder(method + " " + Urls.quote(name) + Ssync.CRLF);
        headers.forEach((key, value) -> head.append(
                        (key + ": " + value).replace('\r', ' ').replace('\n', ' '))
                .append(Ssync.CRLF));
        return Ssync.bytes(head.append(Ssync.CRLF));
    }
}
