package org.needletail.proxy.copy;

import java.util.Set;
import org.needletail.common.Urls;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.lifepoints.Retention;
import org.needletail.node.server.Backend;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.ArchiveLifepoints;
import org.needletail.proxy.pipeline.Protection;
import org.needletail.proxy.pipeline.SloHeaders;
import org.needletail.proxy.symlink.Link;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Response;
import org.needletail.transport.ranges.ConditionalHeaders;

/** Decides the headers of a copy. */
final class CopyHeaders {
    static final String SOURCE = "X-Copy-From";
    static final String DESTINATION = "Destination";
    /** A copy's own {@code If-Match} is about its source, as in Swift. */
    private static final String DESTINATION_MATCH = "Destination-If-Match";

    private static final Set<String> OF_THE_COPY_REQUEST = Set.of(
            SOURCE,
            SOURCE + "-Account",
            DESTINATION,
            DESTINATION + "-Account",
            Http.CONTENT_LENGTH,
            Http.TRANSFER_ENCODING);
    private static final Set<String> OF_THE_SOURCE_ALONE =
            Set.of(MetadataKeys.STATIC_LARGE_OBJECT, MetadataKeys.DYNAMIC_LARGE_OBJECT, Http.ETAG, Backend.TIMESTAMP);

    private CopyHeaders() {}

    /** Those of the client's headers that apply to the GET and the PUT. */
    static Headers asked(Headers request) {
        return request.select(name -> !OF_THE_COPY_REQUEST.contains(name));
    }

    /** {@code If-None-Match: *} is about the destination, since no source could meet it. */
    static Headers forGet(Headers asked) {
        return asked.copy()
                .set(Backend.NEWEST, "true")
                .removeIf(name -> name.equals(Http.IF_NONE_MATCH) && isCreateOnly(asked));
    }

    private static boolean isCreateOnly(Headers asked) {
        return ConditionalHeaders.matchesAnything(asked.get(Http.IF_NONE_MATCH, ""));
    }

    /** The source's metadata, overlaid with the client's. */
    static Headers forPut(Headers asked, Response source, boolean manifestOnly) {
        Headers found = source.headers();
        ArchiveLifepoints.takeOff(found);
        boolean fresh = asked.isTrue("X-Fresh-Metadata");
        Headers put = found.select(name -> isCarried(name) && (!fresh || name.startsWith(MetadataKeys.SYSTEM_PREFIX)))
                .setAll(asked)
                .set(Http.IF_MATCH, asked.get(DESTINATION_MATCH))
                .set(DESTINATION_MATCH, null)
                .set(Http.IF_NONE_MATCH, isCreateOnly(asked) ? "*" : null)
                .set(Http.CONTENT_LENGTH, found.get(Http.CONTENT_LENGTH));
        if (put.has(Retention.HEADER) && !asked.has(Retention.HEADER)) {
            put.set(Protection.CARRIED, "true");
        }
        if (asked.get(Http.CONTENT_TYPE, "").isEmpty()) {
            put.set(Http.CONTENT_TYPE, found.get(Http.CONTENT_TYPE));
        }
        String prefix = found.get(MetadataKeys.DYNAMIC_LARGE_OBJECT);
        if (manifestOnly && prefix != null) {
            put.set(MetadataKeys.DYNAMIC_LARGE_OBJECT, prefix);
        }
        boolean etagIsMd5OfBody =
                source.status() == 200 && !SloHeaders.isManifest(found) && (prefix == null || manifestOnly);
        return etagIsMd5OfBody ? put.set(Http.ETAG, found.get(Http.ETAG)) : put;
    }

    /**
     * What makes the source a manifest or a link stays behind, and the filters check and store it anew. Otherwise a
     * copy of a version's link could keep its right to read anything, and be given another target.
     */
    private static boolean isCarried(String name) {
        return !OF_THE_SOURCE_ALONE.contains(name)
                && !name.startsWith(Backend.PREFIX)
                && !name.startsWith(MetadataKeys.LISTING_OVERRIDE_PREFIX)
                && !SloHeaders.isStored(name)
                && !Link.isStored(name)
                && !MetadataKeys.isOfS3(name);
    }

    /** What a success tells the client. */
    static Headers receipt(ApiPath from, Headers source, Headers put) {
        return put.select(name -> MetadataKeys.isMetadata(name) || name.equals(MetadataKeys.DELETE_AT))
                .set("X-Copied-From-Account", Urls.quote(from.account()))
                .set("X-Copied-From", Urls.quote(from.container() + "/" + from.object()))
                .set("X-Copied-From-Last-Modified", source.get(Http.LAST_MODIFIED))
                .set("X-Copied-From-Version-Id", source.get("X-Object-Version-Id"));
    }
}
