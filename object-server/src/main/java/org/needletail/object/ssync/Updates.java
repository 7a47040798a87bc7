package org.needletail.object.ssync;

import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.NoSuchFileException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Backend;
import org.needletail.common.PathHasher;
import org.needletail.common.Urls;
import org.needletail.common.disk.Disk;
import org.needletail.object.diskfile.ObjectFolder;
import org.needletail.object.diskfile.StoredObject;
import org.needletail.transport.Body;
import org.needletail.transport.BodyReader;
import org.needletail.transport.Exchange;
import org.needletail.transport.Headers;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The sender's second phase: a PUT, POST or DELETE for each thing that is wanted. */
final class Updates {
    private static final Logger LOG = LoggerFactory.getLogger(Updates.class);

    private final Exchange exchange;
    private final Detour detour;
    private final PathHasher hasher;
    private final Payload.Maker payloads;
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

    Updates(Exchange exchange, Detour detour, PathHasher hasher, Payload.Maker payloads, int index) {
        this.exchange = exchange;
        this.detour = detour;
        this.hasher = hasher;
        this.payloads = payloads;
        this.index = index;
    }

    /** Tells whether the receiver will have the whole parcel, should it report no error. */
    boolean send(Parcel parcel, Offer.Want want) throws IOException {
        ObjectFolder folder = parcel.folder();
        if (parcel.isTombstone()) {
            String name = attempt(parcel, () -> folder.disk().call(() -> folder.checkName(parcel.file(), hasher)));
            if (name != null) {
                exchange.write(head(
                        "DELETE",
                        name,
                        new Headers()
                                .set(
                                        Backend.TIMESTAMP,
                                        parcel.file().timestamp().internal())));
            }
            return name != null;
        }
        try (StoredObject object =
                attempt(parcel, () -> folder.disk().call(() -> folder.openChecked(parcel.file(), hasher)))) {
            if (object == null || (want.data() && !put(parcel, object))) {
                return false;
            }
            Optional<Headers> posted = object.postedMetadata().filter(_ -> want.meta() && parcel.durable());
            if (posted.isPresent() && detour.isNeededFor(object)) {
                if (!sendByDetour(parcel, "POST", object.name(), posted.get(), Body.empty())) {
                    return false;
                }
            } else if (posted.isPresent()) {
                exchange.write(head("POST", object.name(), posted.get()));
            }
            // Over an older tombstone Swift asks for the data alone, though it lacks the POST too. Next time it asks.
            return parcel.metas().isEmpty() || posted.isPresent();
        }
    }

    private boolean put(Parcel parcel, StoredObject object) throws IOException {
        Payload payload =
                attempt(parcel, () -> payloads.make(parcel.folder().partition().policy(), object, index));
        if (payload == null) {
            return false;
        }
        try (var body = new BodyReader(payload.body())) {
            if (attempt(parcel, body::hasMore) == null) {
                return false;
            }
            Headers metadata = payload.metadata()
                    .copy()
                    .set(Backend.TIMESTAMP, parcel.file().timestamp().internal())
                    .set(Backend.NO_COMMIT, parcel.durable() ? null : "True");
            if (detour.isNeededFor(object)) {
                return sendByDetour(parcel, "PUT", object.name(), metadata, body);
            }
            exchange.write(head("PUT", object.name(), metadata));
            for (ByteBuf piece = read(parcel, body); piece != null; piece = read(parcel, body)) {
                exchange.write(piece);
            }
            return true;
        }
    }

    /** One that fails does not hold up the rest. */
    private boolean sendByDetour(Parcel parcel, String method, String name, Headers metadata, Body body)
            throws IOException {
        Integer status = attempt(parcel, () -> detour.send(method, name, metadata, body));
        if (status == null) {
            return false;
        }
        if (status == 507) {
            throw new DriveFailedException();
        }
        if (status / 100 != 2) {
            LOG.warn("A {} of {} was answered with {}", method, parcel.folder().path(), status);
        }
        return status / 100 == 2;
    }

    private static @Nullable ByteBuf read(Parcel parcel, Body body) throws IOException {
        try {
            return body.read();
        } catch (IOException e) {
            throw new BrokenBody(parcel.folder().hash(), e);
        }
    }

    /** Null if a step fails before anything of it is sent, so that the conversation can go on. */
    private static <T> @Nullable T attempt(Parcel parcel, Disk.Task<T> step) throws InterruptedIOException {
        try {
            return step.call();
        } catch (NoSuchFileException replaced) {
            return null;
        } catch (IOException | RuntimeException e) {
            if (Thread.currentThread().isInterrupted()) {
                throw new InterruptedIOException();
            }
            LOG.warn(
                    "Cannot send {} of {}: {}",
                    parcel.file().name(),
                    parcel.folder().path(),
                    e.getMessage());
            return null;
        }
    }

    private static ByteBuf head(String method, String name, Headers headers) {
        var head = new StringBuilder(method + " " + Urls.quote(name) + Ssync.CRLF);
        headers.forEach((key, value) -> head.append(
                        (key + ": " + value).replace('\r', ' ').replace('\n', ' '))
                .append(Ssync.CRLF));
        return Ssync.bytes(head.append(Ssync.CRLF));
    }
}
