package org.needletail.transport;

import io.netty.handler.codec.http.HttpResponseStatus;

/** What goes with a status code: its reason phrase, and the stock page that Swift's clients are used to. */
public final class Statuses {
    private Statuses() {}

    public static String reason(int status) {
        return switch (status) {
            case 414 -> "Request URI Too Long";
            case 499 -> "Client Disconnect";
            case 500 -> "Internal Error";
            case 529 -> "Too Many Backend Requests";
            case 497 -> "Blacklisted";
            case 498 -> "Rate Limited";
            default -> HttpResponseStatus.valueOf(status).reasonPhrase();
        };
    }

    /** The code and its reason, such as {@code 404 Not Found}. */
    public static String line(int status) {
        return status + " " + reason(status);
    }

    static String page(int status) {
        String detail = switch (status) {
            case 202 -> "The request is accepted for processing.";
            case 301 -> "The resource has moved permanently.";
            case 400 -> "The request is malformed or otherwise incorrect.";
            case 401 -> "This server could not verify that you are authorized to access the document you requested.";
            case 403 -> "Access was denied to this resource.";
            case 404 -> "The resource could not be found.";
            case 405 -> "The method is not allowed for this resource.";
            case 406 -> "The resource is not available in a format acceptable to your browser.";
            case 408 -> "The server has waited too long for the request to be sent by the client.";
            case 409 -> "There was a conflict when trying to complete your request.";
            case 411 -> "Content-Length header required.";
            case 412 -> "A precondition for this request was not met.";
            case 413 -> "The body of your request was too large for this server.";
            case 416 -> "The Range requested is not available.";
            case 422 -> "Unable to process the contained instructions";
            case 499 -> "The client was disconnected during request.";
            case 500 -> "The server failed. Its log has the cause, under this response's X-Trans-Id.";
            case 501 -> "The requested method is not implemented by this server.";
            case 503 -> "The server is currently unavailable. Please try again at a later time.";
            default -> "";
        };
        return detail.isEmpty() ? "" : "<html><h1>" + reason(status) + "</h1><p>" + detail + "</p></html>";
    }
}
