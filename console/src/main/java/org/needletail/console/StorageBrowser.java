package org.needletail.console;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.Map;
import java.util.Set;
import org.needletail.cluster.layer.StoreException;
import org.needletail.common.Json;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.monitor.JsonDocuments;
import org.needletail.monitor.locate.Locator;
import org.needletail.proxy.pipeline.Failures;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.Statuses;

/**
 * Browsing, upload and download. Names come as parameters, since a browser would resolve a {@code ..} in a path. No
 * answer of the API is passed on as it is: users choose an object's type and much of its headers.
 */
record StorageBrowser(Handler api, Locator locator) {
    private static final int PAGE_SIZE = 200;
    private static final int MAX_PAGE_BYTES = 4 << 20;
    private static final int MAX_REASON = 8 << 10;
    private static final Set<String> UPLOAD_HEADERS =
            Set.of(Http.CONTENT_LENGTH, Http.TRANSFER_ENCODING, Http.CONTENT_TYPE, Http.IF_NONE_MATCH);

    /** One page of an account, or of one folder of a container. */
    Response list(ApiClient visitor, Query query) throws IOException {
        String name = nameIn(query.with("object", null));
        Request request = visitor.request("GET", "/v1/" + name)
                .withQuery(Query.NONE
                        .with("format", "json")
                        .with("limit", Integer.toString(PAGE_SIZE))
                        .with("prefix", query.get("prefix"))
                        .with("marker", query.get("marker"))
                        .with("delimiter", name.contains("/") ? "/" : null));
        try (Response answer = succeed(request)) {
            JsonNode entries = Json.read(answer.body().readAll(MAX_PAGE_BYTES))
                    .orElseThrow(() -> new HttpError(502, "The listing is not JSON."));
            Headers counts = answer.headers()
                    .select(header -> header.matches("X-Storage-Policy|X-\\w+-(\\w+-Count|Bytes-Used)"));
            return JsonDocuments.response(
                    Map.of("entries", entries, "more", entries.size() >= PAGE_SIZE, "headers", counts.asMap()));
        }
    }

    Response headers(ApiClient visitor, Query query) throws IOException {
        try (Response answer = succeed(visitor.request("HEAD", "/v1/" + objectIn(query)))) {
            return JsonDocuments.response(answer.headers().asMap());
        }
    }

    Response locate(Query query) {
        try {
            return JsonDocuments.response(
                    locator.locate(nameIn(query)).orElseThrow(() -> new HttpError(400, "That is no name.")));
        } catch (StoreException e) {
            return Failures.toResponse(e);
        }
    }

    /** Makes a container, or an object. */
    Response put(ApiClient visitor, Request upload) throws IOException {
        Request request =
                visitor.request("PUT", "/v1/" + nameIn(upload.query())).withBody(upload.body());
        request.headers()
                .setAll(upload.headers().select(UPLOAD_HEADERS::contains))
                .set("X-Storage-Policy", upload.query().get("policy"));
        try (Response answer = succeed(request)) {
            return Response.text(answer.status(), "Stored.");
        }
    }

    Response delete(ApiClient visitor, Query query) throws IOException {
        succeed(visitor.request("DELETE", "/v1/" + objectIn(query))).close();
        return Response.of(204);
    }

    /** Whatever the object claims to be, it leaves as bytes to be saved. */
    Response download(ApiClient visitor, Query query) throws IOException {
        String name = objectIn(query);
        Response answer = succeed(visitor.request("GET", "/v1/" + name));
        String file = name.substring(name.lastIndexOf('/') + 1);
        return new Response(
                200,
                new Headers()
                        .set(Http.CONTENT_TYPE, "application/octet-stream")
                        .set(Http.CONTENT_LENGTH, answer.headers().get(Http.CONTENT_LENGTH))
                        .set("Content-Disposition", "attachment; filename*=UTF-8''" + Urls.quote(file, "")),
                answer.body());
    }

    /** Any other answer is thrown, as plain text. */
    private Response succeed(Request request) throws IOException {
        Response answer = api.respond(request);
        if (answer.isSuccess()) {
            return answer;
        }
        try (answer) {
            String reason = Text.decode(answer.body().readAll(MAX_REASON));
            boolean stock = reason.isBlank() || reason.startsWith("<html>");
            throw new HttpError(
                    answer.status() < 400 ? 502 : answer.status(), stock ? Statuses.line(answer.status()) : reason);
        }
    }

    private static String objectIn(Query query) {
        if (query.get("object", "").isEmpty()) {
            throw new HttpError(400, "Name an object.");
        }
        return nameIn(query);
    }

    /** {@code ACCOUNT[/CONTAINER[/OBJECT]]}. */
    private static String nameIn(Query query) {
        String account = query.get("account", "");
        String container = query.get("container", "");
        String object = query.get("object", "");
        if (account.isEmpty() || (container.isEmpty() && !object.isEmpty())) {
            throw new HttpError(400, "The name has an empty part.");
        }
        if (account.contains("/") || container.contains("/")) {
            throw new HttpError(400, "The name of an account or a container cannot hold a slash.");
        }
        return account + (container.isEmpty() ? "" : "/" + container) + (object.isEmpty() ? "" : "/" + object);
    }
}
