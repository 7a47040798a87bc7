package org.needletail.transport;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Holds one server to its {@link Capacity}. Transfers have seats of their own, so that they cannot crowd out the rest. */
final class RequestLimiter {
    private final ConnectionLimiter connections;
    private final ConnectionLimiter requests;
    private final ConnectionLimiter transfers;

    RequestLimiter(Capacity capacity) {
        connections = new ConnectionLimiter("connections", capacity.connections(), Duration.ofSeconds(1));
        requests = new ConnectionLimiter("requests", capacity.requests(), Duration.ofSeconds(1));
        transfers = new ConnectionLimiter("large transfers", capacity.transfers(), Duration.ofSeconds(10));
    }

    /** Null if the connection may stay, and else what to tell it. */
    @Nullable
    Response connect(Wire wire) {
        return connections.takeInTurn(wire) ? null : connections.refusal();
    }

    void disconnect(Wire wire) {
        connections.leave(wire);
    }

    /** The handler's answer, or a 503. Once that has been sent, call {@link #finish}. */
    Response respond(Wire wire, Request request, Handler handler) {
        ConnectionLimiter first = isUpload(request) ? transfers : requests;
        if (!first.takeInTurn(wire)) {
            return first.refusal();
        }
        wire.readAhead(true);
        Response response = handler.respond(request);
        // Only a GET can still be refused, having changed nothing.
        Response refusal = request.is("GET") && isLarge(response) ? promote(wire) : null;
        if (refusal == null) {
            return response;
        }
        response.close();
        return refusal;
    }

    /** Null once the request under way counts as a transfer, and else what to tell it. */
    @Nullable
    Response promote(Wire wire) {
        if (!transfers.holds(wire) && !transfers.tryTake(wire)) {
            return transfers.refusal();
        }
        requests.leave(wire);
        return null;
    }

    static boolean isUpload(Request request) {
        return request.isChunked() || request.contentLength().orElse(0) > Wire.WINDOW;
    }

    private static boolean isLarge(Response response) {
        return response.headers().number(Http.CONTENT_LENGTH).orElse(response.status() == 200 ? Long.MAX_VALUE : 0)
                > Wire.WINDOW;
    }

    void finish(Wire wire) {
        wire.readAhead(false);
        requests.leave(wire);
        transfers.leave(wire);
    }
}
