package org.needletail.proxy.lifepoints;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Backend;
import org.needletail.cluster.ExpiryQueue;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.cluster.Retention;
import org.needletail.common.Json;
import org.needletail.common.Urls;
import org.needletail.common.lifepoint.Timeline;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.pipeline.SloHeaders;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.proxy.symlink.Link;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.Statuses;

/** A large object's bytes are its segments'. So when a static manifest is protected, each that has less gains its protection. */
final class SegmentProtection {
    private static final int MAX_MANIFEST = 64 << 20;
    private static final int MAX_SEGMENTS = 100_000;
    private static final Query UNFOLLOWED = Query.parse("symlink=get");

    /** What a POST would drop unless it is sent again. */
    private static final Set<String> KEPT = Set.of(
            "Content-Disposition",
            "Content-Encoding",
            "Content-Language",
            "Cache-Control",
            "Expires",
            "X-Robots-Tag",
            Http.ALLOW,
            ObjectHeaders.DYNAMIC_LARGE_OBJECT);

    private final Handler next;
    private final Request request;
    private final Retention lifepoints;
    private final Warnings warnings;
    private final int maxLength;
    private final Set<ApiPath> seen = new HashSet<>();
    private final Deque<ApiPath> unread = new ArrayDeque<>();
    private final Map<ApiPath, Headers> lacking = new LinkedHashMap<>();

    SegmentProtection(FilterContext context, Request request, Retention lifepoints, Warnings warnings) {
        next = context.next();
        maxLength = context.constraints().maxHeaderSize();
        this.request = request;
        this.lifepoints = lifepoints;
        this.warnings = warnings;
    }

    /** Finds the segments, and checks the right to change each. Gives the request to go on with. */
    Request plan(ApiPath object) throws IOException {
        seen.add(object);
        Request onward = request;
        if (request.headers().has(ObjectHeaders.DYNAMIC_LARGE_OBJECT)) {
            warnDynamic();
        }
        if (request.is("PUT") && SloHeaders.isManifest(request.headers())) {
            byte[] manifest = request.body().readAll(MAX_MANIFEST);
            addSegments(manifest, object);
            onward = request.withBody(manifest);
        } else if (request.is("POST")) {
            // On the proxy's own behalf, since the right to write is not the right to read. A link is not its target.
            try (Response head = next.respond(Subrequests.trusted(request, "HEAD", object))) {
                if (isThere(head) && SloHeaders.isManifest(head.headers()) && !isForeignLink(head, object)) {
                    readManifest(Subrequests.trusted(request, "GET", object), object);
                }
            }
        }
        for (ApiPath segment = unread.poll(); segment != null; segment = unread.poll()) {
            examine(segment);
        }
        return onward;
    }

    private static boolean isForeignLink(Response head, ApiPath object) {
        String followed = Urls.unquote(head.headers().get(Link.FOLLOWED_TO, object.path()));
        return !followed.equals(object.path()) && !followed.startsWith(object.path() + "?version-id=");
    }

    private void examine(ApiPath segment) throws IOException {
        Headers found;
        try (Response head =
                next.respond(Subrequests.of(request, "HEAD", segment).withQuery(UNFOLLOWED))) {
            if (!isThere(head)) {
                warnings.add("segment " + nameOf(segment) + " is missing");
                return;
            }
            found = head.headers();
        }
        Optional<Link> link = Link.storedIn(found).filter(_ -> found.isTrue(Link.TO_VERSION));
        Headers version = link.isPresent() ? headOfVersion(link.get().resolve(segment)) : found;
        // A POST reaches a link before its version, and may have ended between them.
        if (!isProtected(found) || (version != null && !isProtected(version))) {
            Subrequests.authorize(request, "POST", segment);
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

    private boolean isProtected(Headers object) {
        return timelineOf(object)
                .protectsAllOf(lifepoints.timeline(), lifepoints.time().toInstant());
    }

    private static Timeline timelineOf(Headers object) {
        return Timeline.parse(object.get(Retention.HEADER, ""));
    }

    /** The segment's own expiry stays, put off until its protection is over. */
    private Headers protectingPost(Headers found, String merged) {
        Headers post = new Headers().set(Retention.HEADER, merged);
        long unprotected = Timeline.parse(merged)
                .unprotectedFrom(lifepoints.time().toInstant())
                .getEpochSecond();
        if (unprotected <= ExpiryQueue.LATEST) {
            found.number(ObjectHeaders.DELETE_AT)
                    .ifPresent(deleteAt -> post.set(ObjectHeaders.DELETE_AT, Math.max(deleteAt, unprotected)));
        }
        return post;
    }

    private static boolean isKept(String header) {
        return header.startsWith(ObjectHeaders.USER_PREFIX) || KEPT.contains(header);
    }

    /** Whoever may read the link may read its version. */
    private @Nullable Headers headOfVersion(ApiPath version) {
        Request look = Subrequests.trusted(request, "HEAD", version).withQuery(UNFOLLOWED);
        look.headers().set(Backend.ALLOW_RESERVED_NAMES, "true");
        try (Response head = next.respond(look)) {
            return isThere(head) ? head.headers() : null;
        }
    }

    private void examineParts(ApiPath segment, Headers found) throws IOException {
        Optional<Link> link = Link.storedIn(found);
        if (link.isPresent()) {
            add(link.get().resolve(segment));
        } else if (SloHeaders.isManifest(found)) {
            readManifest(Subrequests.of(request, "GET", segment), segment);
        } else if (found.has(ObjectHeaders.DYNAMIC_LARGE_OBJECT)) {
            warnDynamic();
        }
    }

    private void warnDynamic() {
        warnings.add("a dynamic large object's segments are not protected by its lifepoints: give them their own");
    }

    private void readManifest(Request get, ApiPath manifest) throws IOException {
        try (Response response = next.respond(get)) {
            if (isThere(response)) {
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
            if (status >= 500) {
                throw new HttpError(
                        503,
                        "The manifest is protected, but segment " + nameOf(segment.getKey())
                                + " is not yet; POST the lifepoints to the manifest again.");
            } else if (status >= 400) {
                warnings.add(
                        "segment " + nameOf(segment.getKey()) + " keeps its own lifepoints: the POST gave " + status);
            }
        }
    }

    private static boolean isThere(Response response) {
        if (!response.isSuccess() && response.status() != 404 && response.status() != 409) {
            throw new HttpError(
                    response.status() >= 500 ? 503 : 403,
                    "The manifest's segments cannot be examined, so they cannot be protected: "
                            + Statuses.line(response.status()));
        }
        return response.isSuccess();
    }

    private static String nameOf(ApiPath segment) {
        return Urls.quote(segment.container() + "/" + segment.object());
    }
}
