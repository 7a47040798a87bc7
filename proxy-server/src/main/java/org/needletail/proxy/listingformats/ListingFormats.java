package org.needletail.proxy.listingformats;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.Optional;
import org.needletail.common.Json;
import org.needletail.common.Text;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.pipeline.JsonListing;
import org.needletail.transport.Handler;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;

/** {@code listing_formats}: gives an account's or a container's listing in the format that the client asked for. */
public final class ListingFormats implements Handler {
    private static final int MAX_PAGE = 256 << 20;

    private final FilterContext context;

    public ListingFormats(FilterContext context) {
        this.context = context;
    }

    @Override
    public Response handle(Request request) throws IOException {
        Optional<ApiPath> listed = context.apiPath(request).filter(path -> request.isRead() && !path.isObject());
        if (listed.isEmpty()) {
            return context.next().handle(request);
        }
        String type = MediaTypes.forListing(request);
        Response response =
                context.next().handle(request.withQuery(request.query().with("format", "json")));
        if (response.status() != 200 && response.status() != 204) {
            return response;
        }
        if (response.headers().has(JsonListing.JSON_ONLY)) {
            if (MediaTypes.acceptsJson(request)) {
                return response;
            }
            response.close();
            return Response.of(406);
        }
        if (!request.query().has("format")) {
            Http.vary(response.headers(), Http.ACCEPT);
        }
        // A filter behind this one may have answered with something else, such as a web page or an object.
        if (response.headers().has(Http.ETAG)
                || !response.headers().get(Http.CONTENT_TYPE, "").startsWith(MediaTypes.JSON)) {
            return response;
        }
        if (request.is("HEAD")) {
            return withListing(response.withoutBody(), response.status(), type, new byte[0]);
        }
        if (type.equals(MediaTypes.JSON)) {
            return response;
        }
        byte[] json;
        try (response) {
            json = response.body().readAll(MAX_PAGE);
        }
        Optional<JsonNode> entries = Json.read(json).filter(JsonNode::isArray);
        if (entries.isEmpty()) {
            return response.withBody(Body.of(json));
        }
        byte[] body = Text.encode(
                type.equals(MediaTypes.TEXT) ? asText(entries.get()) : XmlListing.render(listed.get(), entries.get()));
        return withListing(response, body.length == 0 ? 204 : 200, type, body);
    }

    private static String asText(JsonNode entries) {
        var text = new StringBuilder();
        entries.forEach(entry -> text.append(
                        entry.path(entry.has("name") ? "name" : "subdir").asText())
                .append('\n'));
        return text.toString();
    }

    private static Response withListing(Response response, int status, String type, byte[] body) {
        return new Response(
                status,
                response.headers()
                        .set(Http.CONTENT_TYPE, type + "; charset=utf-8")
                        .set(Http.CONTENT_LENGTH, body.length),
                Body.of(body));
    }
}
