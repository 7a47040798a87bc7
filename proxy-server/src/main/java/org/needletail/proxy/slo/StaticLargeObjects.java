package org.needletail.proxy.slo;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.List;
import org.needletail.cluster.queue.PartsQueue;
import org.needletail.common.Text;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.proxy.core.ContentTypes;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.pipeline.JsonListing;
import org.needletail.proxy.pipeline.ListedEtag;
import org.needletail.proxy.pipeline.SloHeaders;
import org.needletail.proxy.spool.SpoolException;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** {@code slo}: stores, serves and deletes objects that are a manifest of segments. */
public final class StaticLargeObjects implements Handler {
    private final FilterContext context;
    private final Handler next;
    private final SloSettings settings;
    private final ManifestReader reader;
    private final UploadMemory memory = new UploadMemory();
    private final ContentTypes contentTypes = new ContentTypes();

    public StaticLargeObjects(FilterContext context) {
        this.context = context;
        next = context.next();
        settings = SloSettings.from(context);
        reader = new ManifestReader(
                next,
                settings,
                new PartsQueue(context.environment(), context.layers().containers()));
        settings.announce(context.capabilities());
    }

    @Override
    public Response handle(Request request) throws IOException {
        try {
            return route(request);
        } catch (SpoolException e) {
            return Response.text(503, String.valueOf(e.getMessage()));
        }
    }

    private Response route(Request request) throws IOException {
        ApiPath path = context.apiPath(request).orElse(null);
        if (path != null && path.isContainer() && request.is("GET")) {
            return JsonListing.rewrite(next.handle(request), SloHeaders.LISTED + "=", this::showEtag);
        }
        if (path == null || !path.isObject()) {
            return next.handle(request);
        }
        String action = request.query().get("multipart-manifest", "");
        if (request.isRead()) {
            return action.equals("get") ? reader.manifest(request) : reader.whole(request, path);
        }
        if (request.is("PUT") && action.equals("put")) {
            return put(request, path);
        }
        if (request.is("DELETE") && action.equals("delete")) {
            return new ManifestDeletion(context, request, path, settings).respond();
        }
        if (request.headers().has(MetadataKeys.STATIC_LARGE_OBJECT)
                && !request.headers().has(SloHeaders.CHECKED)) {
            throw HttpError.html(
                    400,
                    "X-Static-Large-Object is a reserved header. To create a static large object add query param multipart-manifest=put.");
        }
        return next.handle(request);
    }

    private Response put(Request request, ApiPath path) throws IOException {
        // A stranger gets no manifest read, and no segments looked at.
        Authorizer.check(request, path);
        Headers headers = request.headers();
        boolean detect = Text.isTrue(String.valueOf(headers.remove("X-Detect-Content-Type")));
        if (detect || headers.get(Http.CONTENT_TYPE, "").isEmpty()) {
            headers.set(Http.CONTENT_TYPE, contentTypes.guess(path.objectName().object()));
        }
        ContentTypes.check(headers.get(Http.CONTENT_TYPE, ""));
        return new ManifestUpload(next, this, request, path, settings, memory).respond();
    }

    private void showEtag(ObjectNode row) {
        var hash = new ListedEtag(row.path("hash").asText());
        for (String note : context.capabilities().all().containsKey("s3api")
                ? List.of(SloHeaders.LISTED, SloHeaders.LISTED_FOR_S3)
                : List.of(SloHeaders.LISTED)) {
            hash.take(note).ifPresent(etag -> row.put("hash", hash.toString()).put(note, Http.quoteEtag(etag)));
        }
    }
}
