package org.needletail.object.server;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.FileMetadata;
import org.needletail.diskfile.FileSelector;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.StoredObject;
import org.needletail.node.server.Backend;
import org.needletail.object.listing.ListingUpdate;
import org.needletail.object.listing.ListingUpdater;
import org.needletail.object.listing.ReplacedVersion;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Response;

/** DELETE: a tombstone, stored even where the object is not, so that it outlives any copy that turns up later. */
final class ObjectDelete {
    private final ListingUpdater listings;
    private final ObjectLocks locks;

    ObjectDelete(ListingUpdater listings, ObjectLocks locks) {
        this.listings = listings;
        this.locks = locks;
    }

    Response handle(ObjectRequest request) throws IOException {
        Reservation claim;
        try {
            claim = request.reservation();
        } catch (HttpError unreserved) {
            // Others have granted it, and repair would bring the tombstone. It is stored, and only does not count.
            store(request, null).close();
            throw unreserved;
        }
        return store(request, claim);
    }

    private Response store(ObjectRequest request, @Nullable Reservation claim) throws IOException {
        Timestamp timestamp = Backend.requireTimestamp(request.http());
        try (ObjectLocks.Held lock = locks.toReplace(request.folder());
                DiskFile.Lookup found = request.open(FileSelector.DURABLE)) {
            StoredObject object = found.object();
            Timestamp here = found.version();
            boolean newer = timestamp.isAfter(here);
            boolean expiring = request.headers().has(MetadataKeys.IF_DELETE_AT);
            if (expiring) {
                checkDue(request.headers(), object, here, newer);
            }
            String listedOn = null;
            if (newer) {
                request.refuseIfProtected(object, timestamp);
                var metadata = new FileMetadata(
                        request.name().path(), new Headers().set(Backend.TIMESTAMP, timestamp.internal()));
                request.folder().store(ObjectFile.tombstoneName(timestamp), metadata);
                lock.release();
                if (claim != null) {
                    claim.confirm();
                }
                request.reservations().stored(request.folder(), timestamp);
                listings.replace(request.partition(), request.http(), request.name(), ReplacedVersion.of(object), 0);
                listedOn = listings.update(
                        request.partition(),
                        request.http(),
                        ListingUpdate.delete(request.name(), request.policy().index(), timestamp));
            } else {
                request.sync();
                if (claim != null) {
                    claim.confirm();
                }
            }
            int status =
                    !expiring && request.unexpired(found, timestamp) == null ? 404 : newer || claim != null ? 204 : 409;
            return Response.of(status)
                    .header(Backend.LISTED_ON, listedOn)
                    .header(Backend.CHANGED_AT, Timestamp.max(here, timestamp).internal())
                    .header(
                            Backend.CONTENT_TYPE,
                            object == null ? "" : object.metadata().get(Http.CONTENT_TYPE, ""));
        }
    }

    /** The expirer deletes only what still has the time that it was queued for. */
    private static void checkDue(Headers request, @Nullable StoredObject object, Timestamp here, boolean newer) {
        Timestamp due = request.timestamp(MetadataKeys.IF_DELETE_AT)
                .orElseThrow(() -> new HttpError(400, "Bad X-If-Delete-At header value"));
        if (here.equals(Timestamp.ZERO)) {
            throw new HttpError(404);
        }
        if (!newer) {
            throw ObjectRequest.conflict(here);
        }
        if (object == null || object.deleteAt() * Timestamp.TICKS_PER_SECOND != due.ticks()) {
            throw new HttpError(412, "X-If-Delete-At and X-Delete-At do not match");
        }
    }
}
