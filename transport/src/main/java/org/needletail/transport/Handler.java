package org.needletail.transport;

import java.io.IOException;
import org.needletail.transport.stream.BodyTooLargeException;
import org.slf4j.LoggerFactory;

/** Answers requests. It runs on a virtual thread, and may block. */
@FunctionalInterface
public interface Handler {
    Response handle(Request request) throws IOException;

    /** Like {@link #handle}, but a refusal or a failure comes back as a response too. */
    default Response respond(Request request) {
        try {
            return handle(request);
        } catch (HttpError refusal) {
            return refusal.response();
        } catch (ClientGoneException e) {
            return Response.of(e.status());
        } catch (BodyTooLargeException e) {
            return Response.text(413, String.valueOf(e.getMessage()));
        } catch (IOException | RuntimeException e) {
            LoggerFactory.getLogger(Handler.class).error("{} failed", request, e);
            return Response.of(500);
        } catch (OutOfMemoryError e) {
            LoggerFactory.getLogger(Handler.class).error("{} failed for lack of memory: {}", request, e.getMessage());
            return Response.of(503).header("Retry-After", "1");
        }
    }
}
