package org.needletail.proxy.formpost;

import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.proxy.pipeline.Markup;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Response;
import org.needletail.transport.Statuses;

/** How a form's last file fared, and the two ways to tell the browser. */
record FormResult(int status, String message, Headers corsHeaders) {
    Response asText() {
        // Capitals at the start of each word are a header name's spelling too.
        return withCors(Response.text(
                status,
                Statuses.line(status) + (message.isEmpty() ? "" : "\r\nFormPost: " + Headers.canonical(message))));
    }

    Response asRedirect(String target) {
        String url =
                target + (target.contains("?") ? "&" : "?") + "status=" + status + "&message=" + Urls.quote(message);
        String page = "<html><body><p><a href=\"" + Markup.escapeWithQuotes(url)
                + "\">Click to continue...</a></p></body></html>";
        return withCors(Response.of(303, Response.HTML, Text.encode(page)).header(Http.LOCATION, url));
    }

    private Response withCors(Response response) {
        response.headers().setAll(corsHeaders);
        return response;
    }
}
