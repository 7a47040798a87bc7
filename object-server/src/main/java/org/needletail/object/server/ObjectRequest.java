package org.needletail.object.server;

import java.io.IOException;
import java.time.InstantSource;
import org.jspecify.annotations.Nullable;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.FileSelector;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.diskfile.ObjectGuard;
import org.needletail.diskfile.Partition;
import org.needletail.diskfile.StoredObject;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** A request about one object, with its name and its place on this node worked out. */
record ObjectRequest(
        Request http,
        ObjectName name,
        DiskFile folder,
        ObjectGuard guard,
        Reservations reservations,
        InstantSource clock) {
    boolean isOrdered() {
        return headers().has(Backend.ORDERED);
    }

    /** The time by which retention and expiry are judged. An ordered write's timestamp may have been moved far ahead. */
    private Timestamp timeOf(Timestamp write) {
        Timestamp now = isOrdered() ? Timestamp.of(clock.instant()) : write;
        return write.isAfter(now) ? now : write;
    }

    /** What an ordered DELETE or POST has reserved; null for any other. */
    @Nullable
    Reservation reservation() throws IOException {
        return isOrdered() ? reservations.require(folder, headers().get(Backend.RESERVATION, "")) : null;
    }

    boolean isShortenedBy(StoredObject object, Timestamp write) {
        return !headers().isTrue(Backend.REPLICATION)
                && guard.forbidsUpdate(object.metadata(), headers(), timeOf(write));
    }

    Headers headers() {
        return http.headers();
    }

    Partition partition() {
        return folder.partition();
    }

    Policy policy() {
        return folder.partition().policy();
    }

    /** Opens the object, on the disk's threads. */
    DiskFile.Lookup open(FileSelector selection) throws IOException {
        DiskFile.Lookup found = folder.disk().call(() -> folder.open(selection));
        if (found.object() != null && !found.object().name().equals(name.path())) {
            found.close();
            throw new HttpError(403, "Another object's name has the same hash.");
        }
        return found;
    }

    void sync() throws IOException {
        folder.disk().run(folder::sync);
    }

    /** The object, unless it has expired. Repair sees expired objects too, as does whoever opens them, and for a body it is its pointer that decides. */
    @Nullable
    StoredObject unexpired(DiskFile.Lookup found, Timestamp now) {
        StoredObject object = found.object();
        return object == null
                        || (object.hasExpired(timeOf(now))
                                && !headers().isTrue(Backend.REPLICATION)
                                && !headers().isTrue(Backend.OPEN_EXPIRED)
                                && !policy().isLayout())
                ? null
                : object;
    }

    /** Answers 403 for a write that would destroy a protected object. Repair only passes on what has been decided. */
    void refuseIfProtected(@Nullable StoredObject object, Timestamp write) {
        if (object != null
                && !headers().isTrue(Backend.REPLICATION)
                && guard.protects(object.metadata(), timeOf(write))) {
            throw protectedSince(object);
        }
    }

    HttpError protectedSince(StoredObject object) {
        return new HttpError(Response.text(403, guard.refusal())
                .header(Backend.CHANGED_AT, object.changedAt().internal()));
    }

    /** Zero for none. */
    long deleteAt() {
        if (headers().has(MetadataKeys.DELETE_AT)
                && headers().number(MetadataKeys.DELETE_AT).isEmpty()) {
            throw new HttpError(400, "Non-integer X-Delete-At");
        }
        return headers().number(MetadataKeys.DELETE_AT).orElse(0);
    }

    static HttpError conflict(Timestamp stored) {
        return new HttpError(Response.of(409).header(Backend.CHANGED_AT, stored.internal()));
    }
}
