package org.needletail.proxy.edge;

import java.io.IOException;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.transport.Conversation;
import org.needletail.transport.Handler;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** {@code proxy_logging}: one line for each request, once its response has ended. No token or query is in it. */
public final class AccessLog implements Handler {
    private static final Logger LOG = LoggerFactory.getLogger("needletail.proxy-server");

    private final Handler next;

    public AccessLog(FilterContext context) {
        next = context.next();
    }

    @Override
    public Response handle(Request request) throws IOException {
        // Swift's pipelines name this filter twice.
        if (request.attribute(AccessLog.class).isPresent()) {
            return next.handle(request);
        }
        long start = System.nanoTime();
        String client = request.attribute(Conversation.class)
                .map(from -> from.client().getHostString())
                .orElse("-");
        Response response = next.respond(request.with(AccessLog.class, this));
        return response.withBody(response.body()
                .onClose(() -> LOG.info(
                        "{} {} {} {} us", client, request, response.status(), (System.nanoTime() - start) / 1000)));
    }
}
