package org.needletail.object.server;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Backend;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.cluster.Retention;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.object.diskfile.ObjectFolder;
import org.needletail.object.diskfile.Partition;
import org.needletail.object.diskfile.Selection;
import org.needletail.object.diskfile.StoredObject;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** A request about one object, with its name and its place on this node worked out. */
record ObjectRequest(Request http, ObjectName name, ObjectFolder folder) {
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
    ObjectFolder.Lookup open(Selection selection) throws IOException {
        ObjectFolder.Lookup found = folder.disk().call(() -> folder.open(selection));
        if (found.object() != null && !found.object().name().equals(name.path())) {
            found.close();
            throw new HttpError(403, "Another object's name has the same hash.");
        }
        return found;
    }

    void vouch() throws IOException {
        folder.disk().run(folder::vouch);
    }

    /** The object, unless it has expired. Repair sees expired objects too, as does whoever opens them, and for a body it is its pointer that decides. */
    @Nullable
    StoredObject unexpired(ObjectFolder.Lookup found, Timestamp now) {
        StoredObject object = found.object();
        return object == null
                        || (object.hasExpired(now)
                                && !headers().isTrue(Backend.REPLICATION)
                                && !headers().isTrue(Backend.OPEN_EXPIRED)
                                && !policy().isLayout())
                ? null
                : object;
    }

    /** Answers 403 for a write that would destroy a protected object. Repair only passes on what has been decided. */
    void refuseIfProtected(@Nullable StoredObject object, Timestamp write) {
        if (object != null && !headers().isTrue(Backend.REPLICATION) && Retention.protects(object.metadata(), write)) {
            throw protectedSince(object);
        }
    }

    static HttpError protectedSince(StoredObject object) {
        return new HttpError(Retention.refusal()
                .response()
                .header(Backend.CHANGED_AT, object.changedAt().internal()));
    }

    /** Zero for none. */
    long deleteAt() {
        if (headers().has(ObjectHeaders.DELETE_AT)
                && headers().number(ObjectHeaders.DELETE_AT).isEmpty()) {
            throw new HttpError(400, "Non-integer X-Delete-At");
        }
        return headers().number(ObjectHeaders.DELETE_AT).orElse(0);
    }

    static HttpError conflict(Timestamp stored) {
        return new HttpError(Response.of(409).header(Backend.CHANGED_AT, stored.internal()));
    }
}
