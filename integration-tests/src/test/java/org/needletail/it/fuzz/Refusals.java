package org.needletail.it.fuzz;

import java.io.IOException;
import java.io.UncheckedIOException;
import org.needletail.transport.Handler;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.BodyTooLargeException;

/** Tells a handler's refusals from its failures, which a server would hide behind a 500. */
final class Refusals {
    private Refusals() {}

    static Response answer(Handler handler, Request request) {
        try {
            return handler.handle(request);
        } catch (HttpError refusal) {
            return refusal.response();
        } catch (BodyTooLargeException refusal) {
            return Response.of(413);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
