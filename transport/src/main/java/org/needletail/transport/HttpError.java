package org.needletail.transport;

import org.needletail.common.Text;

/** Ends the handling of a request with a ready answer. */
public final class HttpError extends RuntimeException {
    private final transient Response response;

    /** The response's body must be in memory. */
    public HttpError(Response response) {
        super(Statuses.line(response.status()), null, false, false);
        this.response = response;
    }

    public HttpError(int status) {
        this(Response.of(status));
    }

    /** The message is the answer's plain-text body, and names the cause. */
    public HttpError(int status, String message) {
        this(Response.text(status, message));
    }

    /** For the refusals that Swift labels as HTML, which some clients check. The message is escaped. */
    public static HttpError html(int status, String message) {
        return new HttpError(Response.of(
                status, Response.HTML, Text.encode(message.replace("&", "&amp;").replace("<", "&lt;"))));
    }

    public Response response() {
        return response;
    }
}
