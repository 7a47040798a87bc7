package org.needletail.proxy.core;

import org.needletail.cluster.Cluster;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.cluster.Pointer;
import org.needletail.cluster.Retention;
import org.needletail.common.Timestamp;
import org.needletail.proxy.pipeline.Protection;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;

/** Turns {@code Lifepoint} and {@code Allow} into what the nodes store, and back. The stored forms never leave the core. */
final class OwnHeaders {
    private static final String STORED_ALLOW = ObjectHeaders.OWN_TRANSIENT_PREFIX + "Allow";

    private final boolean hasLifepoints;

    OwnHeaders(Cluster cluster) {
        hasLifepoints = cluster.layoutLimits().isPresent();
    }

    /** Changes a PUT's or POST's headers in place. */
    void store(Headers write, Timestamp timestamp) {
        write.removeIf(OwnHeaders::isStored);
        String lifepoints = write.remove(Retention.HEADER);
        if (hasLifepoints) {
            write.set(STORED_ALLOW, write.remove(Http.ALLOW));
        }
        if (lifepoints != null && !hasLifepoints) {
            throw new HttpError(400, "This cluster has no lifepoints: swift.conf lacks [lifepoints].");
        } else if (lifepoints != null) {
            new Retention(timestamp, lifepoints).storeIn(write);
        }
    }

    /** Changes an object's headers in place. */
    Headers show(Headers object, Timestamp now) {
        if (!object.has(Retention.STORED) && !object.has(STORED_ALLOW)) {
            return object.set(Pointer.STORED, null).set(ObjectHeaders.BLOCK_CHECKSUMS, null);
        }
        if (hasLifepoints) {
            object.set(Protection.IN_FORCE, Retention.protects(object, now) ? "yes" : null)
                    .set(
                            Retention.HEADER,
                            Retention.in(object)
                                    .map(Retention::text)
                                    .filter(text -> !text.isEmpty())
                                    .orElse(null))
                    .set(Http.ALLOW, object.get(STORED_ALLOW));
        }
        return object.removeIf(OwnHeaders::isStored);
    }

    private static boolean isStored(String name) {
        return name.startsWith(ObjectHeaders.OWN_SYSTEM_PREFIX) || name.startsWith(ObjectHeaders.OWN_TRANSIENT_PREFIX);
    }
}
