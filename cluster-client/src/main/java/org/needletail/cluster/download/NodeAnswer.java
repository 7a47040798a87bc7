package org.needletail.cluster.download;

import java.util.BitSet;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Json;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.node.server.Backend;
import org.needletail.ring.Device;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** What one device said when it was asked for an object. */
sealed interface NodeAnswer {
    Device device();

    /** It has a copy, or a fragment archive. */
    record Found(
            Device device,
            ObjectVersion version,
            int index,
            Timestamp durable,
            Headers headers,
            @Nullable CopyStream body)
            implements NodeAnswer {
        Timestamp changedAt() {
            return headers.timestamp(Backend.CHANGED_AT).orElse(version.timestamp());
        }

        /** Every index of that version on the device, which may hold more than the one it gave. */
        BitSet holdings(Timestamp wanted) {
            var indexes = new BitSet();
            indexes.set(index, version.timestamp().equals(wanted));
            Json.read(headers.get(Backend.FRAGMENTS, "{}"))
                    .ifPresent(all -> all.path(wanted.internal()).forEach(other -> {
                        if (other.isInt() && other.intValue() >= 0 && other.intValue() <= MAX_INDEX) {
                            indexes.set(other.intValue());
                        }
                    }));
            return indexes;
        }
    }

    /**
     * It has nothing to give.
     *
     * @param deletedAt zero without a tombstone
     * @param askedByVersion whether an archive that is not yet durable would have been given
     */
    record Missing(Device device, Timestamp deletedAt, boolean askedByVersion) implements NodeAnswer {}

    /** Its copy is past its {@code X-Delete-At}, as of the PUT or POST at {@code changedAt}. A later POST may differ. */
    record Expired(Device device, Timestamp changedAt) implements NodeAnswer {}

    /** It did not say. */
    record Failed(Device device) implements NodeAnswer {}

    int MAX_INDEX = 511;

    /** Takes over the response. */
    static NodeAnswer from(Device device, Request request, Response response, boolean erasureCoded) {
        Headers headers = response.headers();
        boolean byVersion = request.headers().has(Backend.FRAGMENT_PREFERENCES);
        Optional<Timestamp> timestamp =
                headers.timestamp(Backend.DATA_TIMESTAMP).or(() -> headers.timestamp(Backend.CHANGED_AT));
        String etag = headers.get(erasureCoded ? MetadataKeys.EC_ETAG : Http.ETAG);
        long index =
                erasureCoded ? headers.number(MetadataKeys.EC_FRAGMENT_INDEX).orElse(-1) : 0;
        boolean exists = response.isSuccess() || response.status() == 416;
        if (!exists || timestamp.isEmpty() || etag == null || index < 0 || index > MAX_INDEX) {
            response.close();
            if (response.status() == 404 && headers.isTrue(Backend.EXPIRED)) {
                return new Expired(device, headers.timestamp(Backend.CHANGED_AT).orElse(Timestamp.ZERO));
            }
            return response.status() == 404
                    ? new Missing(device, timestamp.orElse(Timestamp.ZERO), byVersion)
                    : new Failed(device);
        }
        // Unless a version was asked for, a node gives only what is durable.
        Timestamp durable = erasureCoded && byVersion
                ? headers.timestamp(Backend.DURABLE_TIMESTAMP).orElse(Timestamp.ZERO)
                : timestamp.get();
        CopyStream body = null;
        if (request.is("GET")) {
            body = new CopyStream(device, response);
        } else {
            response.close();
        }
        return new Found(
                device,
                new ObjectVersion(timestamp.get(), Http.unquoteEtag(etag)),
                (int) index,
                durable,
                headers,
                body);
    }

    default void close() {
        if (this instanceof Found found && found.body() != null) {
            found.body().close();
        }
    }
}
