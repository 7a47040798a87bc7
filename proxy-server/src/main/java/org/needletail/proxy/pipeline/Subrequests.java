package org.needletail.proxy.pipeline;

import java.io.IOException;
import java.util.Set;
import org.needletail.cluster.layer.ObjectData;
import org.needletail.node.server.Backend;
import org.needletail.transport.Handler;
import org.needletail.transport.Http;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;

/** Requests that a filter makes while it serves another. They go to the rest of the pipeline. */
public final class Subrequests {
    /** Who is asking, from where, and whether for expired objects too. Access rules, links and segments depend on these. */
    private static final Set<String> INHERITED =
            Set.of(Http.HOST, Http.TRANSACTION_ID, "Referer", "Origin", "X-Open-Expired");

    private static final int MAX_SHORT_BODY = 1 << 20;

    private Subrequests() {}

    /** With the parent's rights, and without its query, body or other headers. */
    public static Request of(Request parent, String method, ApiPath path) {
        return new Request(
                        method,
                        path.path(),
                        Query.NONE,
                        parent.headers().select(INHERITED::contains),
                        Body.empty(),
                        parent.attributes())
                .with(ObjectData.Trailer.class, null);
    }

    /** On the proxy's own behalf, reserved names included. Check the user's right to the whole operation first. */
    public static Request trusted(Request parent, String method, ApiPath path) {
        Request request = of(parent, method, path).with(Authorizer.class, Authorizer.TRUSTED);
        request.headers().set(Backend.ALLOW_RESERVED_NAMES, "true");
        return request;
    }

    /** Throws 401 or 403 unless the parent's sender may make this request. Nothing is sent. */
    public static void authorize(Request parent, String method, ApiPath path) {
        Authorizer.check(of(parent, method, path), path);
    }

    /** For a HEAD or a write, whose answer is short: it comes back in memory, and needs no closing. */
    public static Response call(Handler next, Request request) throws IOException {
        return next.respond(request).buffered(MAX_SHORT_BODY);
    }
}
