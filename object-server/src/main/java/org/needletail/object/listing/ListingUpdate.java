package org.needletail.object.listing;

import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.wire.ListingCodec;
import org.needletail.common.Json;
import org.needletail.common.ManifestSize;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.FileSelector;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.ObjectGuard;
import org.needletail.diskfile.StoredObject;
import org.needletail.node.server.Backend;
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

    private static final Map<String, String> COLUMNS = Map.of(
            SIZE,
            "size",
            CONTENT_TYPE,
            "content_type",
            ETAG,
            "etag",
            CONTENT_TYPE_TIMESTAMP,
            "ctype_timestamp",
            META_TIMESTAMP,
            "meta_timestamp");

    /**
     * For a new version.
     *
     * @param overrides the request's headers and footers, in which the proxy may say what to list instead
     */
    public static ListingUpdate put(
            ObjectName name, Policy policy, Metadata stored, Metadata overrides, ObjectGuard guard) {
        Headers row = row(policy, stored);
        override(row, overrides, Backend.LISTING_OVERRIDE_PREFIX);
        overrideAsStored(row, stored, guard);
        return new ListingUpdate("PUT", name, row);
    }

    /** For a POST, which stored {@code posted} beside the data's own metadata. */
    public static ListingUpdate post(
            ObjectName name, Policy policy, Metadata stored, Metadata posted, ObjectGuard guard) {
        Headers row = row(policy, stored)
                .set(META_TIMESTAMP, listed(posted))
                .set(CONTENT_TYPE_TIMESTAMP, posted.get(StoredObject.CONTENT_TYPE_TIMESTAMP, listed(stored)));
        String type = posted.get(Http.CONTENT_TYPE);
        if (type != null) {
            // A large object's real size rides on its content type, and must outlive a change of that.
            row.set(CONTENT_TYPE, ManifestSize.carry(stored.get(Http.CONTENT_TYPE, ""), type));
        }
        overrideAsStored(row, stored, guard);
        return new ListingUpdate("PUT", name, row);
    }

    public static ListingUpdate delete(ObjectName name, int policyIndex, Timestamp timestamp) {
        return new ListingUpdate(
                "DELETE",
                name,
                new Headers().set(Backend.TIMESTAMP, timestamp.internal()).set(Backend.POLICY_INDEX, policyIndex));
    }

    /** For an entry of a queue, which is a row with no object behind it. */
    static ListingUpdate enqueue(ObjectName entry, Timestamp timestamp) {
        return new ListingUpdate("PUT", entry, ListingCodec.row(timestamp));
    }

    /** A listing does not hear of conversions. */
    private static String listed(Metadata file) {
        return file.timestamp(Backend.TIMESTAMP)
                .map(Timestamp::withoutOwnOffset)
                .orElse(Timestamp.ZERO)
                .internal();
    }

    private static Headers row(Policy policy, Metadata stored) {
        return new Headers()
                .set(Backend.TIMESTAMP, listed(stored))
                .set(Backend.POLICY_INDEX, policy.index())
                .set(SIZE, stored.get(policy.isErasureCoded() ? MetadataKeys.EC_CONTENT_LENGTH : Http.CONTENT_LENGTH))
                .set(ETAG, stored.get(policy.isErasureCoded() ? MetadataKeys.EC_ETAG : Http.ETAG))
                .set(CONTENT_TYPE, stored.get(Http.CONTENT_TYPE));
    }

    private static void overrideAsStored(Headers row, Metadata stored, ObjectGuard guard) {
        guard.contentElsewhere(stored)
                .ifPresent(content -> row.set(SIZE, content.length()).set(ETAG, content.etag()));
        override(row, stored, MetadataKeys.LISTING_OVERRIDE_PREFIX);
    }

    private static void override(Headers row, Metadata source, String prefix) {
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

    /** For rows of one container. */
    static Request toRequest(List<ListingUpdate> updates) {
        ListingUpdate first = updates.getFirst();
        return Request.of("UPDATE", "/" + first.name.account() + "/" + first.name.container())
                .withHeaders(first.headers.select(
                        name -> name.equals(Backend.TIMESTAMP) || name.equals(Backend.POLICY_INDEX)))
                .withBody(
                        Json.write(updates.stream().map(ListingUpdate::columns).toList()));
    }

    private Map<String, Object> columns() {
        Map<String, Object> row = new LinkedHashMap<>();
        row.put("name", name.object());
        row.put("created_at", headers.get(Backend.TIMESTAMP, ""));
        row.put("storage_policy_index", headers.get(Backend.POLICY_INDEX, "0"));
        if (method.equals("DELETE")) {
            row.putAll(Map.of("size", 0, "content_type", "application/deleted", "etag", "noetag", "deleted", 1));
        } else {
            COLUMNS.forEach((header, column) ->
                    Optional.ofNullable(headers.get(header)).ifPresent(value -> row.put(column, value)));
        }
        return row;
    }

    Request toRequest() {
        return Request.of(method, name.path()).withHeaders(headers.copy().set(Http.CONTENT_LENGTH, 0));
    }

    /** For what a device holds now; null for nothing. It belongs on the disk's threads. */
    static @Nullable ListingUpdate of(DiskFile folder, ObjectGuard guard) throws IOException {
        Policy policy = folder.partition().policy();
        try (DiskFile.Lookup found = folder.open(FileSelector.DURABLE)) {
            StoredObject object = found.object();
            ObjectFile tombstone = found.state().tombstone();
            if (object != null) {
                return ObjectName.parse(object.name())
                        .map(name -> object.postedMetadata()
                                .map(posted -> post(name, policy, object.dataMetadata(), posted, guard))
                                .orElseGet(() -> put(name, policy, object.dataMetadata(), new Metadata(), guard)))
                        .orElse(null);
            }
            return tombstone == null
                    ? null
                    : ObjectName.parse(folder.checkName(tombstone))
                            .map(name -> delete(name, policy.index(), tombstone.timestamp()))
                            .orElse(null);
        }
    }
}
