package org.needletail.transport;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Holds one server to its {@link Capacity}. Transfers have seats of their own, so that they cannot crowd out the rest. */
final class Admission {
    private final Seats connections;
    private final Seats requests;
    private final Seats transfers;

    Admission(Capacity capacity) {
        connections = new Seats("connections", capacity.connections(), Duration.ofSeconds(1));
        requests = new Seats("requests", capacity.requests(), Duration.ofSeconds(1));
        transfers = new Seats("large transfers", capacity.transfers(), Duration.ofSeconds(10));
    }

    /** Null if the connection may stay, and else what to tell it. */
    @Nullable
    Response connect(Wire wire) {
        return connections.tryTake(wire) ? null : connections.refusal();
    }

    void disconnect(Wire wire) {
        connections.leave(wire);
    }

    /** The handler's answer, or a 503. Once that has been sent, call {@link #finish}. */
    Response respond(Wire wire, Request request, Handler handler) {
        boolean upload = request.isChunked() || request.contentLength().orElse(0) > Wire.WINDOW;
        Seats first = upload ? transfers : requests;
        if (!first.takeInTurn(wire)) {
            return first.refusal();
        }
        wire.readAhead(true);
        Response response = handler.respond(request);
        // Only a GET can still be refused, having changed nothing.
        if (!upload && request.is("GET") && isLarge(response)) {
            if (!transfers.tryTake(wire)) {
                response.close();
                return transfers.refusal();
            }
            requests.leave(wire);
        }
        return response;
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
