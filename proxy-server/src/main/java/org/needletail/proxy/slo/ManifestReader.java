package org.needletail.proxy.slo;

import java.io.IOException;
import java.util.Set;
import org.needletail.cluster.queue.PartsQueue;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.node.server.Backend;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.SloHeaders;
import org.needletail.proxy.spool.Spool;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;

/** Answers GET and HEAD for an object that may be a manifest. */
record ManifestReader(Handler next, SloSettings settings, PartsQueue parts) {
    private static final String MANIFEST_ETAG = "X-Manifest-Etag";
    private static final Set<String> CONDITIONS =
            Set.of(Http.RANGE, Http.IF_MATCH, Http.IF_NONE_MATCH, Http.IF_MODIFIED_SINCE, Http.IF_UNMODIFIED_SINCE);

    /** The segments, joined. */
    Response whole(Request request, ApiPath path) throws IOException {
        request.headers()
                .append(Backend.ETAG_IS_AT, SloHeaders.ETAG)
                .append(Backend.IGNORE_RANGE_IF, MetadataKeys.STATIC_LARGE_OBJECT);
        Response response = next.handle(request);
        Headers stored = response.headers();
        if (!SloHeaders.isManifest(stored)) {
            return response;
        }
        // Old Swift stored neither of these, and then only the manifest tells.
        if (!hasManifest(request, response) && stored.has(SloHeaders.ETAG) && stored.has(SloHeaders.SIZE)) {
            showEtag(stored, stored.get(SloHeaders.ETAG, ""));
            return response.isSuccess() ? response.header(Http.CONTENT_LENGTH, stored.get(SloHeaders.SIZE)) : response;
        }
        Response full = withManifest(request, response);
        var assembly = new SloDownload(next, request, path, settings);
        try {
            Manifest manifest = assembly.read(full, 1);
            String etag = manifest.etag();
            showEtag(full.headers(), etag);

            Response answer = assembly.partsOf(manifest, 1).respond(request, full.headers(), etag);
            Body bytes = answer.body().onClose(assembly::close);
            return answer.withBody(parts.whileReading(assembly.uploads(), bytes));
        } catch (IOException | RuntimeException e) {
            assembly.close();
            throw e;
        }
    }

    /** {@code ?multipart-manifest=get}: as stored, or with {@code format=raw} as it could be sent again. */
    Response manifest(Request request) throws IOException {
        boolean raw = "raw".equals(request.query().get("format"));
        if (raw) {
            request.headers().append(Backend.IGNORE_RANGE_IF, MetadataKeys.STATIC_LARGE_OBJECT);
        }
        Response response = next.handle(request);
        if (!SloHeaders.isManifest(response.headers())) {
            return response;
        }
        if (!raw || !response.isSuccess()) {
            boolean multipart = response.status() == 206 && !response.headers().has(Http.CONTENT_RANGE);
            return raw || multipart ? response : response.header(Http.CONTENT_TYPE, Response.JSON);
        }
        Response full = withManifest(request, response);
        var json = new Spool();
        try (var inline = new Spool()) {
            String md5 = Manifest.read(full, settings, inline).writeTo(json, Segment.Stored::asSent);
            full.headers().set(Http.ETAG, md5).set(Http.CONTENT_LENGTH, json.length());
            return full.withBody((request.is("HEAD") ? Body.empty() : json.open()).onClose(json::close));
        } catch (IOException | RuntimeException e) {
            json.close();
            throw e;
        }
    }

    private static boolean hasManifest(Request request, Response response) {
        return request.is("GET") && response.status() == 200;
    }

    /** The response if its body is the manifest, or else one whose body is. */
    private Response withManifest(Request request, Response response) throws IOException {
        if (hasManifest(request, response)) {
            return response;
        }
        response.close();
        Response again = next.handle(
                request.withMethod("GET").withHeaders(request.headers().select(name -> !CONDITIONS.contains(name))));
        if (again.status() != 200 || !SloHeaders.isManifest(again.headers())) {
            again.close();
            throw new HttpError(503, "The manifest changed while it was being read; try again.");
        }
        return again;
    }

    private static void showEtag(Headers headers, String etag) {
        headers.set(MANIFEST_ETAG, headers.get(Http.ETAG)).set(Http.ETAG, Http.quoteEtag(etag));
    }
}
