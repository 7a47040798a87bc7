package org.needletail.transport;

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

    public Response response() {
        return response;
    }
}
