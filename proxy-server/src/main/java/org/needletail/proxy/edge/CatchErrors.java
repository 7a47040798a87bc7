package org.needletail.proxy.edge;

import java.time.InstantSource;
import org.needletail.common.Transaction;
import org.needletail.common.Urls;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.transport.Handler;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** {@code catch_errors}: gives each request its transaction id, and turns whatever goes wrong into a response. */
public final class CatchErrors implements Handler {
    private static final int MAX_EXTRA = 32;

    private final Handler next;
    private final InstantSource clock;
    private final String suffix;

    public CatchErrors(FilterContext context) {
        next = context.next();
        clock = context.environment().clock();
        suffix = context.conf().text("trans_id_suffix", "");
    }

    @Override
    public Response handle(Request request) {
        String extra = request.headers().get("X-Trans-Id-Extra", "");
        String id = Transaction.newId(clock.instant())
                + Urls.quote(suffix
                        + (extra.isEmpty() ? "" : "-" + extra.substring(0, Math.min(extra.length(), MAX_EXTRA))));
        Transaction.enter(id);
        request.headers().set(Http.TRANSACTION_ID, id);
        Response response = next.respond(request);
        if (request.is("HEAD") && response.status() >= 400) {
            response.headers().set(Http.CONTENT_LENGTH, 0);
        }
        return response.header(Http.TRANSACTION_ID, id).header("X-Openstack-Request-Id", id);
    }
}
