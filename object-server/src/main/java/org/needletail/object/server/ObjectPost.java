package org.needletail.object.server;

import java.io.IOException;
import java.util.Optional;
import org.needletail.cluster.Backend;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.cluster.Offsets;
import org.needletail.cluster.Retention;
import org.needletail.common.Timestamp;
import org.needletail.object.diskfile.FileMetadata;
import org.needletail.object.diskfile.ObjectFile;
import org.needletail.object.diskfile.ObjectFolder;
import org.needletail.object.diskfile.Selection;
import org.needletail.object.diskfile.StoredObject;
import org.needletail.object.listing.ListingUpdate;
import org.needletail.object.listing.ListingUpdater;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Response;

/** POST: a {@code .meta} file. Metadata, content type and lifepoints each have a time of their own, and the newer of each wins. */
final class ObjectPost {
    private final StoredHeaders stored;
    private final ListingUpdater listings;
    private final ObjectLocks locks;

    ObjectPost(StoredHeaders stored, ListingUpdater listings, ObjectLocks locks) {
        this.stored = stored;
        this.listings = listings;
        this.locks = locks;
    }

    Response handle(ObjectRequest request) throws IOException {
        Timestamp timestamp = Backend.requireTimestamp(request.http());
        long deleteAt = request.deleteAt();
        try (ObjectLocks.Held lock = locks.toAmend(request.folder());
                ObjectFolder.Lookup found = request.open(Selection.DURABLE)) {
            StoredObject object = request.unexpired(found, timestamp);
            if (object == null) {
                return Response.of(404);
            }
            Headers posted = merge(request.headers(), timestamp, object);
            if (!request.headers().isTrue(Backend.REPLICATION)
                    && Retention.isShortened(object.metadata(), request.headers(), timestamp)) {
                throw ObjectRequest.protectedSince(object);
            }
            String name = ObjectFile.metaName(
                    posted.timestamp(Backend.TIMESTAMP).orElse(object.changedAt()),
                    posted.timestamp(StoredObject.CONTENT_TYPE_TIMESTAMP).orElse(null));
            request.folder().store(name, new FileMetadata(request.name().path(), posted));
            lock.release();

            if (timestamp.isAfter(object.changedAt())) {
                listings.reschedule(request.partition(), request.http(), request.name(), object.deleteAt(), deleteAt);
            }
            listings.update(
                    request.partition(),
                    request.http(),
                    ListingUpdate.post(request.name(), request.policy(), object.dataMetadata(), posted));
            Response accepted = Response.of(202)
                    .header(
                            Backend.CONTENT_TYPE,
                            posted.get(Http.CONTENT_TYPE, object.metadata().get(Http.CONTENT_TYPE, "")));
            accepted.headers()
                    .setAll(object.metadata().select(header -> header.startsWith(ObjectHeaders.SYSTEM_PREFIX)));
            return accepted;
        }
    }

    private Headers merge(Headers request, Timestamp timestamp, StoredObject object) {
        String type = request.get(Http.CONTENT_TYPE, "");
        Timestamp typeTime = type.isEmpty()
                ? Timestamp.ZERO
                : request.timestamp(StoredObject.CONTENT_TYPE_TIMESTAMP).orElse(timestamp);
        boolean newerMetadata = timestamp.isAfter(object.changedAt());
        boolean newerType = typeTime.isAfter(object.contentTypeTime());
        Optional<Retention> newerLifepoints = Retention.in(request).flatMap(sent -> toStore(sent, object));
        if (!newerMetadata
                && ((!newerType && newerLifepoints.isEmpty())
                        || object.postedMetadata().isEmpty())) {
            throw ObjectRequest.conflict(object.changedAt());
        }
        Headers earlier = object.postedMetadata().orElseGet(Headers::new);
        Headers posted = newerMetadata
                ? stored.select(request)
                        .removeIf(name -> name.startsWith(ObjectHeaders.SYSTEM_PREFIX))
                        .set(Backend.TIMESTAMP, timestamp.internal())
                : earlier.copy();
        newerLifepoints
                .or(() -> Retention.in(request).isPresent() || !newerMetadata
                        ? Retention.in(earlier)
                        : object.postedLifepoints())
                .ifPresent(lifepoints -> lifepoints
                        .storeIn(posted)
                        .set(
                                Backend.TIMESTAMP,
                                Offsets.posted(Timestamp.max(timestamp, object.changedAt()), lifepoints)
                                        .internal()));
        return posted.set(Http.CONTENT_TYPE, newerType ? type : earlier.get(Http.CONTENT_TYPE))
                .set(
                        StoredObject.CONTENT_TYPE_TIMESTAMP,
                        newerType ? typeTime.internal() : earlier.get(StoredObject.CONTENT_TYPE_TIMESTAMP));
    }

    /** Empty if the last POST's lifepoints stand. */
    private static Optional<Retention> toStore(Retention sent, StoredObject object) {
        Optional<Retention> later = object.postedMetadata()
                .flatMap(Retention::in)
                .filter(kept -> !sent.time().isAfter(kept.time()));
        if (later.isPresent()) {
            // Overtaken on its way here, which must not cost it the longer protection.
            return later.filter(kept -> sent.appliesTo(object.file().timestamp()) && sent.beats(kept))
                    .map(sent::outlasting);
        }
        return Optional.of(Retention.in(object.metadata())
                .filter(held -> sent.time().isAfter(held.time()) && held.beats(sent))
                .map(held -> held.outlasting(sent))
                .orElse(sent));
    }
}
