package org.needletail.proxy.symlink;

import java.io.IOException;
import java.util.Map;
import java.util.TreeMap;
import org.needletail.common.Text;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.pipeline.JsonListing;
import org.needletail.transport.Handler;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** {@code symlink}: makes links, follows them for GET and HEAD, and shows them in listings. */
public final class Symlinks implements Handler {
    private final FilterContext context;
    private final Handler next;
    private final LinkFollower follower;

    public Symlinks(FilterContext context) {
        this.context = context;
        next = context.next();
        int maxHops = context.conf().integer("symloop_max", 2, 1, 1000);
        follower = new LinkFollower(next, maxHops);
        context.capabilities().announce("symlink", new TreeMap<>(Map.of("symloop_max", maxHops, "static_links", true)));
    }

    @Override
    public Response handle(Request request) throws IOException {
        ApiPath path = context.apiPath(request).orElse(null);
        if (path != null && path.isContainer() && request.is("GET")) {
            return JsonListing.rewrite(next.handle(request), "symlink_target=", row -> Link.showIn(row, path));
        }
        if (path == null || !path.isObject()) {
            return next.handle(request);
        }
        if (request.isRead()) {
            return "get".equals(request.query().get("symlink")) ? readLink(request) : follower.follow(request, path);
        }
        if (request.is("POST")) {
            return post(request, path);
        }
        if (request.is("PUT") && request.headers().has(Link.TARGET)) {
            new LinkMaker(follower).prepare(request, path);
        }
        return next.handle(request);
    }

    private Response readLink(Request request) throws IOException {
        Response response = next.handle(request);
        Link.storedIn(response.headers()).ifPresent(link -> link.showIn(response.headers()));
        return response;
    }

    /** Only the answer tells that the object was a link, so the metadata is on the link by then. */
    private Response post(Request request, ApiPath path) throws IOException {
        if (request.headers().has(Link.TARGET)) {
            throw new HttpError(400, "A PUT request is required to set a symlink target");
        }
        Response response = next.handle(request);
        Link link = Link.storedIn(response.headers()).orElse(null);
        if (link == null || !response.isSuccess()) {
            return response;
        }
        response.close();
        String advice =
                "The requested POST was applied to a symlink. POST directly to the target to apply requested metadata.";
        Link.Pin pin = link.pin();
        Response redirect = Response.of(307, Response.HTML, Text.encode(advice))
                .header(Http.LOCATION, link.location(path))
                .header(Link.ETAG, pin == null ? null : pin.etag());
        redirect.headers().setAll(response.headers().select(Link::isStored));
        return redirect;
    }
}
