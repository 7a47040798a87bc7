package org.needletail.proxy.lifepoints;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.InfoCache;
import org.needletail.cluster.queue.ExpiryQueue;
import org.needletail.common.Json;
import org.needletail.common.Urls;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.lifepoints.Retention;
import org.needletail.lifepoints.timeline.Timeline;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.pipeline.SloHeaders;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.proxy.symlink.Link;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.Statuses;

/** A large object's bytes are its segments'. So when a static manifest is protected, each that has less gains its protection. */
final class SegmentProtection {
    private static final int MAX_MANIFEST = 64 << 20;
    private static final int MAX_SEGMENTS = 100_000;

    /** What a POST would drop unless it is sent again. */
    private static final Set<String> KEPT = Set.of(
            "Content-Disposition",
            "Content-Encoding",
            "Content-Language",
            "Cache-Control",
            "Expires",
            "X-Robots-Tag",
            Http.ALLOW,
            MetadataKeys.DYNAMIC_LARGE_OBJECT);

    private final Handler next;
    private final InfoCache infoCache;
    private final StoredHeads heads;
    private final Request request;
    private final Retention lifepoints;
    private final Warnings warnings;
    private final int maxLength;
    private final Set<ApiPath> seen = new HashSet<>();
    private final Deque<ApiPath> unread = new ArrayDeque<>();
    private final Map<ApiPath, Headers> lacking = new LinkedHashMap<>();

    SegmentProtection(FilterContext context, Request request, Retention lifepoints, Warnings warnings) {
        next = context.next();
        infoCache = context.infoCache();
        heads = new StoredHeads(next, request);
        maxLength = context.constraints().maxHeaderSize();
        this.request = request;
        this.lifepoints = lifepoints;
        this.warnings = warnings;
    }

    /** Finds the segments, if the PUT is of a manifest, and checks the right to change each. Gives the PUT to go on with. */
    Request planUpload(Request put, ApiPath object) throws IOException {
        if (!SloHeaders.isManifest(put.headers())) {
            return put;
        }
        seen.add(object);
        byte[] manifest = put.body().readAll(MAX_MANIFEST);
        addSegments(manifest, object);
        examineAll();
        return put.withBody(manifest);
    }

    /** The same for a stored manifest. It is read on the proxy's own behalf: the right to write is not the right to read. */
    void planStored(ApiPath object) throws IOException {
        seen.add(object);
        readManifest(Subrequests.trusted(request, "GET", object), object);
        examineAll();
    }

    private void examineAll() throws IOException {
        for (ApiPath segment = unread.poll(); segment != null; segment = unread.poll()) {
            examine(segment);
        }
    }

    private void examine(ApiPath segment) throws IOException {
        Headers found = heads.asSender(segment).orElse(null);
        if (found == null) {
            warnings.add("segment " + nameOf(segment) + " is missing");
            return;
        }
        Headers version = heads.versionOf(segment, found).orElse(null);
        // A POST reaches a link before its version, and may have ended between them.
        if (!isProtected(found) || (version != null && !isProtected(version))) {
            checkRight(segment);
            String merged = timelineOf(found)
                    .withProtectionOf(lifepoints.timeline(), lifepoints.time().toInstant());
            if (merged.length() > maxLength) {
                throw new HttpError(
                        400, "Segment " + nameOf(segment) + " has too many lifepoints to take the manifest's as well.");
            }
            // A POST replaces a version's metadata, so that is what must be sent again.
            Headers kept = (version != null ? version : found).select(SegmentProtection::isKept);
            lacking.put(segment, protectingPost(found, merged).setAll(kept));
        }
        if (version != null) {
            examineParts(segment, version);
        }
    }

    /** Anyone but an owner passes on only what the segment's container would give a new object. */
    private void checkRight(ApiPath segment) {
        Instant now = lifepoints.time().toInstant();
        if (!SentLifepoints.areAnOwners(request, segment)
                && !ContainerDefault.of(infoCache, request, segment, now)
                        .timeline()
                        .protectsAllOf(lifepoints.timeline(), now)) {
            throw new HttpError(
                    403,
                    "Only an owner of the account may protect segment " + nameOf(segment)
                            + ", unless its container's default protects as long as the manifest's.");
        }
    }

    private boolean isProtected(Headers object) {
        return timelineOf(object)
                .protectsAllOf(lifepoints.timeline(), lifepoints.time().toInstant());
    }

    private static Timeline timelineOf(Headers object) {
        return Timeline.parse(object.get(Retention.HEADER, ""));
    }

    private Headers protectingPost(Headers found, String merged) {
        return new Headers()
                .set(Retention.HEADER, merged)
                .set(MetadataKeys.DELETE_AT, expiryAfter(found, new Retention(lifepoints.time(), merged)));
    }

    /** The object's own expiry, put off until this protection is over. Null if it has none, or that is never. */
    static @Nullable String expiryAfter(Headers object, Retention protection) {
        long unprotected = protection
                .timeline()
                .unprotectedFrom(protection.time().toInstant())
                .getEpochSecond();
        OptionalLong deleteAt = object.number(MetadataKeys.DELETE_AT);
        return deleteAt.isEmpty() || unprotected > ExpiryQueue.LATEST
                ? null
                : Long.toString(Math.max(deleteAt.getAsLong(), unprotected));
    }

    private static boolean isKept(String header) {
        return header.startsWith(MetadataKeys.USER_PREFIX) || KEPT.contains(header);
    }

    private void examineParts(ApiPath segment, Headers found) throws IOException {
        Optional<Link> link = Link.storedIn(found);
        if (link.isPresent()) {
            add(link.get().resolve(segment));
        } else if (SloHeaders.isManifest(found)) {
            readManifest(Subrequests.of(request, "GET", segment), segment);
        } else if (found.has(MetadataKeys.DYNAMIC_LARGE_OBJECT)) {
            throw dynamicRefusal();
        }
    }

    static HttpError dynamicRefusal() {
        return new HttpError(
                400,
                "deletable=no, sent or from the container's default, cannot protect a dynamic large object, whose"
                        + " segments may change at any time. Make it a static one, as with swift upload --use-slo.");
    }

    private void readManifest(Request get, ApiPath manifest) throws IOException {
        try (Response response = next.respond(get)) {
            if (StoredHeads.isThere(response)) {
                addSegments(response.body().readAll(MAX_MANIFEST), manifest);
            }
        }
    }

    private void addSegments(byte[] json, ApiPath manifest) {
        Json.read(json).stream()
                .flatMap(JsonNode::valueStream)
                .filter(entry -> entry.has("name"))
                .flatMap(entry -> ApiPath.parse(
                        manifest.toAccount().path() + entry.path("name").asText())
                        .stream())
                .filter(ApiPath::isObject)
                .forEach(this::add);
    }

    private void add(ApiPath segment) {
        if (seen.add(segment)) {
            unread.add(segment);
        }
        if (seen.size() > MAX_SEGMENTS) {
            throw new HttpError(400, "A manifest can pass its protection to at most " + MAX_SEGMENTS + " segments.");
        }
    }

    /** After the manifest's own write, since protection cannot be taken back. */
    void extend() throws IOException {
        for (Map.Entry<ApiPath, Headers> segment : lacking.entrySet()) {
            Request post = Subrequests.of(request, "POST", segment.getKey());
            post.headers().setAll(segment.getValue());
            int status = Subrequests.call(next, post).status();
            if (status >= 400) {
                throw new HttpError(
                        503,
                        "The manifest is protected, but segment " + nameOf(segment.getKey()) + " is not yet ("
                                + Statuses.line(status) + "); POST the lifepoints to the manifest again.");
            }
        }
    }

    private static String nameOf(ApiPath segment) {
        return Urls.quote(segment.container() + "/" + segment.object());
    }
}
