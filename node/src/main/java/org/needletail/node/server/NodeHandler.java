package org.needletail.node.server;

import org.needletail.common.Transaction;
import org.needletail.common.Urls;
import org.needletail.common.conf.Section;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.transport.Handler;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What every storage server does around a request: joins its transaction, logs it, and answers 507 for a bad disk. */
public final class NodeHandler implements Handler {
    private final Logger log;
    private final boolean logRequests;
    private final Handler server;

    public NodeHandler(String name, Section conf, Handler server) {
        this.log = LoggerFactory.getLogger("needletail." + name);
        this.logRequests = conf.bool("log_requests", true);
        this.server = request -> {
            try {
                return server.handle(request);
            } catch (DiskUnavailableException e) {
                log.error("{}: {}", request, e.getMessage());
                return Response.text(507, String.valueOf(e.getMessage()));
            }
        };
    }

    @Override
    public Response handle(Request request) {
        String id = request.headers().get(Http.TRANSACTION_ID);
        Transaction.enter(id == null ? null : Urls.quote(id));
        if (request.path().equals("/healthcheck")) {
            return Response.text(200, "OK");
        }
        long start = System.nanoTime();
        Response response = server.respond(request).header(Backend.ORDERS_WRITES, "1");
        if (logRequests) {
            boolean routine = request.is("REPLICATE")
                    || request.is("PULL")
                    || request.is("SSYNC")
                    || request.headers().has(Backend.REPLICATION);
            log.atLevel(routine ? org.slf4j.event.Level.DEBUG : org.slf4j.event.Level.INFO)
                    .log("{} {} {} us", request, response.status(), (System.nanoTime() - start) / 1000);
        }
        return response;
    }
}
