package org.needletail.object.listing;

import org.needletail.cluster.Agenda;
import org.needletail.cluster.Backend;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.cluster.Offsets;
import org.needletail.cluster.Pointer;
import org.needletail.common.ManifestSize;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.object.diskfile.StoredObject;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;

/**
 * One change to one row of a container's listing.
 *
 * @param method PUT or DELETE
 */
public record ListingUpdate(String method, ObjectName name, Headers headers) {
    static final String SIZE = "X-Size";
    static final String CONTENT_TYPE = "X-Content-Type";
    static final String ETAG = "X-Etag";
    static final String CONTENT_TYPE_TIMESTAMP = "X-Content-Type-Timestamp";
    static final String META_TIMESTAMP = "X-Meta-Timestamp";

    /**
     * For a new version.
     *
     * @param overrides the request's headers and footers, in which the proxy may say what to list instead
     */
    public static ListingUpdate put(ObjectName name, Policy policy, Headers stored, Headers overrides) {
        Headers row = row(policy, stored);
        override(row, overrides, Backend.LISTING_OVERRIDE_PREFIX);
        overrideAsStored(row, stored);
        return new ListingUpdate("PUT", name, row);
    }

    /** For a POST, which stored {@code posted} beside the data's own metadata. */
    public static ListingUpdate post(ObjectName name, Policy policy, Headers stored, Headers posted) {
        Headers row = row(policy, stored)
                .set(META_TIMESTAMP, listed(posted))
                .set(CONTENT_TYPE_TIMESTAMP, posted.get(StoredObject.CONTENT_TYPE_TIMESTAMP, listed(stored)));
        String type = posted.get(Http.CONTENT_TYPE);
        if (type != null) {
            // A large object's real size rides on its content type, and must outlive a change of that.
            row.set(CONTENT_TYPE, ManifestSize.carry(stored.get(Http.CONTENT_TYPE, ""), type));
        }
        overrideAsStored(row, stored);
        return new ListingUpdate("PUT", name, row);
    }

    public static ListingUpdate delete(ObjectName name, int policyIndex, Timestamp timestamp) {
        return new ListingUpdate(
                "DELETE",
                name,
                new Headers().set(Backend.TIMESTAMP, timestamp.internal()).set(Backend.POLICY_INDEX, policyIndex));
    }

    /** For an entry of the expiry queue or the agenda, which is a row with no object behind it. */
    static ListingUpdate enqueue(ObjectName entry, Timestamp timestamp) {
        return new ListingUpdate("PUT", entry, Agenda.row(timestamp));
    }

    /** A listing does not hear of conversions. */
    private static String listed(Headers file) {
        return file.timestamp(Backend.TIMESTAMP)
                .map(Offsets::without)
                .orElse(Timestamp.ZERO)
                .internal();
    }

    private static Headers row(Policy policy, Headers stored) {
        return new Headers()
                .set(Backend.TIMESTAMP, listed(stored))
                .set(Backend.POLICY_INDEX, policy.index())
                .set(SIZE, stored.get(policy.isErasureCoded() ? ObjectHeaders.EC_CONTENT_LENGTH : Http.CONTENT_LENGTH))
                .set(ETAG, stored.get(policy.isErasureCoded() ? ObjectHeaders.EC_ETAG : Http.ETAG))
                .set(CONTENT_TYPE, stored.get(Http.CONTENT_TYPE));
    }

    private static void overrideAsStored(Headers row, Headers stored) {
        Pointer.in(stored).ifPresent(pointer -> row.set(SIZE, pointer.length()).set(ETAG, pointer.etag()));
        override(row, stored, ObjectHeaders.LISTING_OVERRIDE_PREFIX);
    }

    private static void override(Headers row, Headers source, String prefix) {
        source.forEach((name, value) -> {
            if (name.startsWith(prefix)) {
                row.set("X-" + name.substring(prefix.length()), value);
            }
        });
    }

    Timestamp timestamp() {
        return headers.timestamp(META_TIMESTAMP)
                .or(() -> headers.timestamp(Backend.TIMESTAMP))
                .orElseThrow();
    }

    Request toRequest() {
        return Request.of(method, name.path()).withHeaders(headers.copy().set(Http.CONTENT_LENGTH, 0));
    }
}
