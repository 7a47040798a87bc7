package org.needletail.transport;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.transport.stream.Body;

/** A response. Without a {@code Content-Length} it is sent chunked. Whoever receives one closes it or passes it on. */
public record Response(int status, Headers headers, Body body) implements AutoCloseable {
    public static final String PLAIN_TEXT = "text/plain; charset=utf-8";
    public static final String HTML = "text/html; charset=UTF-8";
    public static final String JSON = "application/json; charset=utf-8";

    /** With Swift's stock page for the status, which is empty for most successes. */
    public static Response of(int status) {
        return of(status, HTML, Text.encode(Statuses.page(status)));
    }

    public static Response of(int status, String contentType, byte[] body) {
        return new Response(
                status,
                new Headers().set(Http.CONTENT_TYPE, contentType).set(Http.CONTENT_LENGTH, body.length),
                Body.of(body));
    }

    /** As plain text, so the message may echo what a user sent. */
    public static Response text(int status, String message) {
        return of(status, "text/plain", Text.encode(message));
    }

    public boolean isSuccess() {
        return status / 100 == 2;
    }

    /** Sets a header in place, or with null removes it. */
    public Response header(String name, @Nullable String value) {
        headers.set(name, value);
        return this;
    }

    public Response withStatus(int other) {
        return new Response(other, headers, body);
    }

    /** The caller answers for the old body. */
    public Response withBody(Body other) {
        return new Response(status, headers, other);
    }

    /** Closes the body, and keeps the rest. */
    public Response withoutBody() {
        body.close();
        return withBody(Body.empty());
    }

    /** Reads a short body into memory, which frees its connection. */
    public Response buffered(int limit) throws IOException {
        try (body) {
            return withBody(Body.of(body.readAll(limit)));
        }
    }

    @Override
    public void close() {
        body.close();
    }
}
