package org.needletail.object.server;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.FileMetadata;
import org.needletail.diskfile.FileSelector;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.ObjectGuard;
import org.needletail.diskfile.StoredObject;
import org.needletail.node.server.Backend;
import org.needletail.object.listing.ListingUpdate;
import org.needletail.object.listing.ListingUpdater;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Response;

/** POST: a {@code .meta} file. Metadata, content type and protection each have a time of their own, and the newer of each wins. */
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
        boolean reserved = request.reservation() != null;
        try (ObjectLocks.Held lock = locks.toAmend(request.folder());
                DiskFile.Lookup found = request.open(FileSelector.DURABLE)) {
            StoredObject object = request.unexpired(found, timestamp);
            if (object == null) {
                return Response.of(404);
            }
            Metadata posted = merge(request.headers(), timestamp, object, request.guard());
            if (posted == null) {
                if (!reserved) {
                    throw ObjectRequest.conflict(object.changedAt());
                }
                // What has overtaken it since its reservation follows it.
                request.sync();
                return accepted(object, object.metadata());
            }
            if (request.isShortenedBy(object, timestamp)) {
                throw request.protectedSince(object);
            }
            String name = ObjectFile.metaName(
                    posted.timestamp(Backend.TIMESTAMP).orElse(object.changedAt()),
                    posted.timestamp(StoredObject.CONTENT_TYPE_TIMESTAMP).orElse(null));
            request.folder().store(name, new FileMetadata(request.name().path(), posted));
            lock.release();

            if (timestamp.isAfter(object.changedAt())) {
                listings.reschedule(request.partition(), request.http(), request.name(), object.deleteAt(), deleteAt);
            }
            String listedOn = listings.update(
                    request.partition(),
                    request.http(),
                    ListingUpdate.post(
                            request.name(), request.policy(), object.dataMetadata(), posted, request.guard()));
            return accepted(object, posted).header(Backend.LISTED_ON, listedOn);
        }
    }

    private static Response accepted(StoredObject object, Metadata posted) {
        Response accepted = Response.of(202)
                .header(
                        Backend.CONTENT_TYPE,
                        posted.get(Http.CONTENT_TYPE, object.metadata().get(Http.CONTENT_TYPE, "")));
        accepted.headers().setAll(object.metadata().select(header -> header.startsWith(MetadataKeys.SYSTEM_PREFIX)));
        return accepted;
    }

    /** Null if all of it is older than what is there. */
    private @Nullable Metadata merge(Headers request, Timestamp timestamp, StoredObject object, ObjectGuard guard) {
        String type = request.get(Http.CONTENT_TYPE, "");
        Timestamp typeTime = type.isEmpty()
                ? Timestamp.ZERO
                : request.timestamp(StoredObject.CONTENT_TYPE_TIMESTAMP).orElse(timestamp);
        boolean newerMetadata = timestamp.isAfter(object.changedAt());
        boolean newerType = typeTime.isAfter(object.contentTypeTime());

        if (!newerMetadata
                && ((!newerType && !guard.changesProtection(object, request))
                        || object.postedMetadata().isEmpty())) {
            return null;
        }
        Metadata earlier = object.postedMetadata().orElseGet(Metadata::new);
        Metadata posted = newerMetadata
                ? stored.select(request)
                        .removeIf(name -> name.startsWith(MetadataKeys.SYSTEM_PREFIX))
                        .set(Backend.TIMESTAMP, timestamp.internal())
                : earlier.copy();
        guard.carryProtection(object, request, timestamp, posted);
        return posted.set(Http.CONTENT_TYPE, newerType ? type : earlier.get(Http.CONTENT_TYPE))
                .set(
                        StoredObject.CONTENT_TYPE_TIMESTAMP,
                        newerType ? typeTime.internal() : earlier.get(StoredObject.CONTENT_TYPE_TIMESTAMP));
    }
}
