package org.needletail.proxy.staticweb;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import org.needletail.common.Json;
import org.needletail.common.Urls;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.transport.Handler;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/**
 * One request to a site. Whatever it reads on the way, it reads with the visitor's own rights.
 *
 * @param origin where redirects lead
 */
record WebRequest(Handler next, Request request, ApiPath path, WebSettings site, String origin) {
    private static final int MAX_LISTING = 64 << 20;

    Response root(boolean webMode) throws IOException {
        try {
            Authorizer.check(request, path);
        } catch (HttpError refusal) {
            return errorPage(refusal.response());
        }
        if (!site.hasFolders()) {
            return webMode ? Response.of(404) : next.handle(request);
        }
        return request.path().endsWith("/") ? folder("") : addSlash();
    }

    Response object() throws IOException {
        Response response = read(request.path());
        boolean missing = response.status() == 404 || (response.status() < 400 && site.marksFolder(response.headers()));
        if (!missing || !site.hasFolders()) {
            return response;
        }
        response.close();
        String name = path.objectName().object();
        if (name.endsWith("/")) {
            return folder(name);
        }
        return addSlashIfFolder(name + "/");
    }

    private Response folder(String prefix) throws IOException {
        Response index = index(prefix);
        if (index.status() != 404) {
            return index.status() < 400 ? index : errorPage(index);
        }
        index.close();
        var page = new FolderPage(site, request.path(), prefix);
        if (!site.showsListings()) {
            return errorPage(Response.of(404, Response.HTML, page.disabled()));
        }
        Response listing = list(prefix, Query.NONE);
        if (!listing.isSuccess()) {
            return errorPage(listing);
        }
        List<JsonNode> entries = entries(listing);
        return entries.isEmpty() && !prefix.isEmpty()
                ? errorPage(Response.of(404))
                : Response.of(200, Response.HTML, page.of(entries));
    }

    private Response addSlashIfFolder(String prefix) throws IOException {
        boolean unknown;
        try (Response index = index(prefix)) {
            if (index.status() < 400) {
                return addSlash();
            }
            unknown = index.status() >= 500;
        }
        Response listing = list(prefix, Query.NONE.with("limit", "1"));
        unknown |= listing.status() >= 500;
        return entries(listing).isEmpty() ? errorPage(Response.of(unknown ? 503 : 404)) : addSlash();
    }

    private Response index(String prefix) {
        return site.index().isEmpty()
                ? Response.of(404)
                : read(path.toObject(path.containerName(), prefix + site.index())
                        .path());
    }

    /** With the visitor's ranges and conditions. */
    private Response read(String objectPath) {
        return next.respond(
                request.withPath(objectPath).withHeaders(request.headers().copy()));
    }

    private Response list(String prefix, Query query) {
        return next.respond(Subrequests.of(request, "GET", path.toContainer(path.containerName()))
                .withQuery(query.with("delimiter", "/").with("prefix", prefix)));
    }

    private static List<JsonNode> entries(Response listing) throws IOException {
        try (listing) {
            return Json.read(listing.body().readAll(MAX_LISTING)).stream()
                    .flatMap(JsonNode::valueStream)
                    .toList();
        }
    }

    private Response addSlash() {
        return Response.of(301).header(Http.LOCATION, origin + Urls.quote(request.path()) + "/");
    }

    /** The site's own page for the error, if it has one. */
    private Response errorPage(Response error) {
        if (site.errorSuffix().isEmpty()) {
            return error;
        }
        Response page = next.respond(Subrequests.of(
                request, request.method(), path.toObject(path.containerName(), error.status() + site.errorSuffix())));
        (page.isSuccess() ? error : page).close();
        return page.isSuccess() ? page.withStatus(error.status()) : error;
    }
}
