package org.needletail.proxy.symlink;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Urls;
import org.needletail.node.server.Backend;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Follows links to the object at their end. Every hop is made with the rights of the first request's sender. */
record LinkFollower(Handler next, int maxHops) {

    /** Answers a GET or HEAD of something that may be a link. */
    Response follow(Request request, ApiPath path) throws IOException {
        request.headers().append(Backend.IGNORE_RANGE_IF, Link.STORED_TARGET);
        return walk(request, path, null, null);
    }

    /** Answers a HEAD of what a new static link is to point at. A dynamic link there is itself the target. */
    Response probe(Request head, ApiPath target, String etag) throws IOException {
        String location = Urls.quote(target.path());
        Response response = walk(head, target, etag, location);
        if (response.status() == 404) {
            response.close();
            throw conflict("X-Symlink-Target does not exist", response.headers().get(Link.FOLLOWED_TO));
        }
        return response;
    }

    private Response walk(Request first, ApiPath start, @Nullable String firstEtag, @Nullable String firstLocation)
            throws IOException {
        Request request = first;
        ApiPath path = start;
        String etag = firstEtag;
        String location = firstLocation;
        int hops = 0;
        // Links to versions are free, but each leads to an object or to a link that is not.
        for (int step = 0; step <= 2 * maxHops + 1; step++) {
            Response response = next.handle(request);
            Headers found = response.headers();
            Link link = Link.storedIn(found).orElse(null);
            if (link == null || (step == 0 && firstEtag != null && link.pin() == null)) {
                return arrive(response, etag, location);
            }
            response.close();
            Link.Pin pin = link.pin();
            if (etag != null && !etag.equals(pin == null ? found.get(Http.ETAG) : pin.etag())) {
                throw conflict("X-Symlink-Target-Etag headers do not match", location);
            }
            if (hops >= maxHops) {
                break;
            }
            hops += found.isTrue(Link.FREE_HOP) ? 0 : 1;
            etag = pin == null ? null : pin.etag();
            location = link.location(path);
            path = link.resolve(path);
            request = hop(first, path, found.has(Link.TRUSTED));
        }
        throw conflict("Too many levels of symbolic links, maximum allowed is " + maxHops, null);
    }

    private static Request hop(Request first, ApiPath target, boolean trusted) {
        Headers headers = first.headers()
                .copy()
                .set(Backend.POLICY_INDEX, null)
                .set(Backend.ALLOW_RESERVED_NAMES, trusted ? "true" : null);
        Request request = first.withPath(target.path()).withHeaders(headers);
        return trusted ? request.with(Authorizer.class, Authorizer.TRUSTED) : request;
    }

    private static Response arrive(Response response, @Nullable String etag, @Nullable String location) {
        String found = response.headers().get(Http.ETAG);
        if (etag != null && found != null && !etag.equals(found)) {
            response.close();
            throw conflict(
                    "Object Etag '" + found + "' does not match X-Symlink-Target-Etag header '" + etag + "'", location);
        }
        return location == null ? response : response.header(Link.FOLLOWED_TO, location);
    }

    private static HttpError conflict(String cause, @Nullable String location) {
        return new HttpError(Response.text(409, cause).header(Link.FOLLOWED_TO, location));
    }
}
