package org.needletail.gateway.server;

import java.io.IOException;
import java.util.List;
import org.needletail.common.Text;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.gateway.messages.ControlReply;
import org.needletail.gateway.workers.WorkerException;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.ranges.RangeResponder;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** {@code GET /block/ID}, {@code GET /manifest/ID}, and {@code POST /}. */
final class GatewayRoutes implements Handler {
    private static final Logger LOG = LoggerFactory.getLogger(GatewayRoutes.class);
    private static final String CACHE_CONTROL = "Cache-Control";

    private final SignedPostCheck admission;
    private final ChunkStore store;

    GatewayRoutes(SignedPostCheck admission, ChunkStore store) {
        this.admission = admission;
        this.store = store;
    }

    @Override
    public Response handle(Request request) {
        Response response = ((Handler) this::route).respond(request);
        // A CDN that remembered a 404 would hide the next catalogue.
        return response.status() >= 400 || !request.isRead() ? response.header(CACHE_CONTROL, "no-store") : response;
    }

    private Response route(Request request) throws IOException {
        try {
            if (request.isRead()) {
                return get(request);
            }
            if (request.is("POST")) {
                ControlReply reply = admission.admit(request, store::perform);
                return Response.of(200, "application/x-protobuf", reply.toByteArray());
            }
            return Response.of(405).header(Http.ALLOW, "GET, HEAD, POST");
        } catch (WorkerException e) {
            LOG.error("{} failed: {}", request, e.getMessage());
            return Response.text(e.status(), request.isRead() ? "No worker answered." : String.valueOf(e.getMessage()));
        }
    }

    private Response get(Request request) throws IOException {
        String[] parts = request.path().split("/", 3);
        ChunkName name;
        try {
            name = parts.length == 3 ? ChunkName.of(parts[1], parts[2]) : ChunkName.of("", "");
        } catch (IllegalArgumentException e) {
            throw new HttpError(400, "Ask for /block/ID or /manifest/ID: " + e.getMessage() + ".");
        }
        List<String> wishes = Text.splitCommas(Text.lowerAscii(request.headers().get(CACHE_CONTROL, "")));
        ServedChunk chunk = store.get(name, wishes.contains("no-cache"), !wishes.contains("no-store"));
        Headers headers = new Headers()
                .set(Http.CONTENT_TYPE, "application/octet-stream")
                .set(Http.CONTENT_LENGTH, chunk.size())
                .set(Http.ETAG, Http.quoteEtag(chunk.etag()))
                .set(Http.ACCEPT_RANGES, "bytes")
                // A copy that starts again after the loss of its storage uses its catalogues' ids again.
                .set(CACHE_CONTROL, name.isBlock() ? "public, max-age=31536000, immutable" : "public, max-age=300");
        return RangeResponder.respond(request, headers, chunk.etag(), chunk.bytes());
    }
}
