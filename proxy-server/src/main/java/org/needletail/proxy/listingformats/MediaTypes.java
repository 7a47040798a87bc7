package org.needletail.proxy.listingformats;

import java.util.List;
import org.needletail.common.Text;
import org.needletail.proxy.pipeline.Accept;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;

/** Chooses a listing's media type from the {@code format} parameter, or else the {@code Accept} header. */
final class MediaTypes {
    static final String TEXT = "text/plain";
    static final String JSON = "application/json";

    private static final List<String> OFFERED = List.of(TEXT, JSON, "application/xml", "text/xml");

    private MediaTypes() {}

    static boolean acceptsJson(Request request) {
        return request.query().get("format", "").isEmpty()
                ? Accept.bestMatch(request.headers().get(Http.ACCEPT, ""), List.of(JSON))
                        .isPresent()
                : forListing(request).equals(JSON);
    }

    static String forListing(Request request) {
        return switch (Text.lowerAscii(request.query().get("format", ""))) {
            case "" ->
                Accept.bestMatch(request.headers().get(Http.ACCEPT, ""), OFFERED)
                        .orElseThrow(() -> new HttpError(406));
            case "json" -> JSON;
            case "xml" -> "application/xml";
            default -> TEXT;
        };
    }
}
