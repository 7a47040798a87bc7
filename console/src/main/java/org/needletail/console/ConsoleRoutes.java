package org.needletail.console;

import java.io.IOException;
import java.util.Optional;
import org.needletail.common.Text;
import org.needletail.monitor.JsonDocuments;
import org.needletail.monitor.metrics.Scrape;
import org.needletail.monitor.metrics.Traffic;
import org.needletail.monitor.status.StatusCache;
import org.needletail.proxy.admin.AdminApi;
import org.needletail.transport.Handler;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Everything on the console's port. Only {@code /metrics} is public; the rest is between the pages and this server. */
record ConsoleRoutes(
        Sessions sessions,
        StorageBrowser storage,
        ConsoleMetrics metrics,
        Traffic traffic,
        StatusCache status,
        DownloadLog downloads)
        implements Handler {
    /** Only the console's own files load, and the browser refuses to make markup from a string. */
    private static final String PAGE_POLICY = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self';"
            + " connect-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none';"
            + " require-trusted-types-for 'script'; trusted-types 'none'";

    /** Should a browser show any other answer as a page, it has no origin and runs nothing. */
    private static final String DATA_POLICY = "default-src 'none'; frame-ancestors 'none'; sandbox allow-downloads";

    private static final String ADMIN = "/api/admin/";
    private static final int MAX_FORM = 32 << 10;

    @Override
    public Response handle(Request request) throws IOException {
        Optional<Response> file = request.isRead() ? Assets.find(request.path()) : Optional.empty();
        Handler calls = this::call;
        return file.orElseGet(() -> calls.respond(request))
                .header("Content-Security-Policy", file.isPresent() ? PAGE_POLICY : DATA_POLICY)
                .header("X-Content-Type-Options", "nosniff")
                .header("Cross-Origin-Resource-Policy", "same-origin")
                .header("Referrer-Policy", "no-referrer")
                .header("Cache-Control", "no-store");
    }

    private Response call(Request request) throws IOException {
        return switch (request.method() + " " + request.path()) {
            case "GET " + Scrape.PATH -> metrics.answer(request);
            case "POST /login" -> sessions.logIn(request, form(request));
            // A form, since a link could carry the token only in its address, and a script could not stream to a file.
            case "POST /download" -> {
                Query form = form(request);
                Query object = Query.parse(form.get("name", ""));
                yield downloads.watch(
                        object.get("id", ""), storage.download(sessions.admit(request, form.get("token", "")), object));
            }
            default ->
                request.path().startsWith("/api/")
                        ? api(request, sessions.admit(request, request.headers().get(ApiClient.TOKEN, "")))
                        : Response.text(404, "The console has no such page.");
        };
    }

    private Response api(Request request, ApiClient visitor) throws IOException {
        if (request.path().startsWith(ADMIN)) {
            return admin(request, visitor);
        }
        var parts = new PartUploads(traffic);
        return switch (request.method() + " " + request.path()) {
            case "GET /api/session" -> sessions.describe();
            case "GET /api/status" -> JsonDocuments.response(status.get());
            case "GET /api/traffic" -> JsonDocuments.response(traffic.history());
            case "GET /api/listing" -> storage.list(visitor, request.query());
            case "GET /api/readable" -> {
                storage.download(visitor, request.query()).close();
                yield JsonDocuments.response(true);
            }
            case "GET /api/headers" -> storage.headers(visitor, request.query());
            case "GET /api/location" -> storage.locate(request.query());
            case "GET /api/download" ->
                JsonDocuments.response(downloads.stateOf(request.query().get("id", "")));
            case "PUT /api/storage" ->
                request.query().has("upload") ? parts.put(visitor, request) : storage.put(visitor, request);
            case "DELETE /api/storage" ->
                request.query().has("upload")
                        ? parts.abort(visitor, request.query())
                        : storage.delete(visitor, request.query());
            default -> Response.text(404, "The console has no such call.");
        };
    }

    private Response admin(Request request, ApiClient visitor) throws IOException {
        return traffic.respond(
                visitor.request(request.method(), AdminApi.ROOT + request.path().substring(ADMIN.length()))
                        .withBody(request.body().readAll(MAX_FORM)));
    }

    private static Query form(Request request) throws IOException {
        return Query.parse(Text.decode(request.body().readAll(MAX_FORM)));
    }
}
