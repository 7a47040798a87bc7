package org.needletail.proxy.slo;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.ListedEtag;
import org.needletail.proxy.pipeline.SloHeaders;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.proxy.progress.BulkJob;
import org.needletail.proxy.progress.BulkReport;
import org.needletail.proxy.spool.Spool;
import org.needletail.proxy.symlink.Link;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.BodyInputStream;

/** One {@code PUT ?multipart-manifest=put}: looks at every segment, then stores the manifest. */
final class ManifestUpload implements BulkJob {
    private final Handler next;
    private final Request request;
    private final ApiPath path;
    private final SloSettings settings;
    private final Spool inline = new Spool();
    private final Runnable freeMemory;
    private final ClientManifest draft;
    private final SubrequestBatch<ApiPath> heads;
    private final Map<ApiPath, SubrequestBatch.Answer<ApiPath>> found = new HashMap<>();
    private final BulkReport report = new BulkReport("upload", 201);
    private final String reportType;
    private @Nullable Response outcome;

    /** {@code reader} must describe a segment that is a large object as its whole. */
    ManifestUpload(
            Handler next, Handler reader, Request request, ApiPath path, SloSettings settings, UploadMemory memory)
            throws IOException {
        this.next = next;
        this.request = request;
        this.path = path;
        this.settings = settings;
        // The memory is taken only once all has arrived, so that a slow client keeps nobody waiting.
        try (var json = new Spool()) {
            receive(request, settings.maxManifestSize(), json);
            freeMemory = memory.take(json.length());
            try (var bytes = new BodyInputStream(json.open())) {
                draft = ClientManifest.parse(bytes, path, settings, inline);
            } catch (IOException | RuntimeException | OutOfMemoryError e) {
                inline.close();
                freeMemory.run();
                throw e;
            }
        }
        reportType = BulkReport.typeFor(request).orElse("text/plain");
        List<ApiPath> objects = draft.claims().values().stream()
                .map(SegmentSpec::path)
                .distinct()
                .toList();
        heads = new SubrequestBatch<>(
                reader, objects, object -> Subrequests.of(request, "HEAD", object), settings.concurrency());
    }

    private static void receive(Request request, int limit, Spool json) throws IOException {
        if (request.contentLength().isEmpty() && !request.isChunked()) {
            throw new HttpError(411);
        }
        do {
            if (Math.max(json.length(), request.contentLength().orElse(0)) > limit) {
                throw HttpError.html(413, "Manifest File > " + limit + " bytes");
            }
        } while (json.addPiece(request.body()));
    }

    /** With {@code heartbeat=on} the answer is 202 at once, and its body tells how it went. */
    Response respond() throws IOException {
        if (Text.isTrue(request.query().get("heartbeat", ""))) {
            Body progress = settings.progress(this, report, reportType).startAtOnce();
            return new Response(202, new Headers().set(Http.CONTENT_TYPE, reportType), progress);
        }
        try (this) {
            while (outcome == null) {
                step();
            }
            return outcome;
        }
    }

    @Override
    public boolean step() throws IOException {
        SubrequestBatch.Answer<ApiPath> head = heads.next();
        if (head == null) {
            outcome = finish();
        } else {
            found.put(head.subject(), head);
        }
        return head != null;
    }

    private Response finish() throws IOException {
        Manifest manifest = checkedManifest();
        if (report.failures() > 0) {
            report.conclude(
                    400,
                    "Bad Request\nThe server could not comply with the request since it is either malformed or otherwise incorrect.");
            return Response.of(400, reportType, Text.encode(report.renderFailures(reportType)));
        }
        String etag = manifest.etag();
        String expected = Http.unquoteEtag(request.headers().get(Http.ETAG, ""));
        if (!expected.isEmpty() && !expected.equals(etag)) {
            report.conclude(422, "Unprocessable Entity\nUnable to process the contained instructions");
            return Response.of(422);
        }
        Response stored = store(manifest, etag);
        if (stored.isSuccess()) {
            stored.header(Http.ETAG, Http.quoteEtag(etag));
            report.note("Etag", Http.quoteEtag(etag));
            report.note("Last Modified", stored.headers().get(Http.LAST_MODIFIED, ""));
        }
        byte[] page = stored.body().readAll(Integer.MAX_VALUE);
        report.conclude(stored.status(), Text.decode(page));
        return stored.withBody(Body.of(page));
    }

    /** Whole only if the report has no failures. */
    private Manifest checkedManifest() {
        Map<Integer, Segment> segments = new TreeMap<>(draft.inline());
        draft.claims().forEach((index, claim) -> {
            SubrequestBatch.Answer<ApiPath> head = requireNonNull(found.get(claim.path()));
            if (Urls.unquote(head.headers().get(Link.FOLLOWED_TO, "")).equals(path.path())) {
                report.fail(claim.name(), 400, "Symlink to the manifest itself");
            } else if (head.status() / 100 == 2) {
                segments.put(
                        index,
                        claim.check(
                                head.headers(),
                                index == draft.size() - 1,
                                fault -> report.fail(claim.name(), 400, fault)));
            } else {
                report.fail(claim.name(), head.status());
            }
        });
        return new Manifest(List.copyOf(segments.values()));
    }

    private Response store(Manifest manifest, String etag) throws IOException {
        long length;
        try {
            length = manifest.length();
        } catch (ArithmeticException e) {
            return Response.text(413, "The segments add up to more than " + Long.MAX_VALUE + " bytes");
        }
        try (var json = new Spool()) {
            String md5 = manifest.writeTo(json, Segment.Stored::asStored);
            try (Body body = json.open()) {
                return Subrequests.call(
                        next, request.withBody(body).withHeaders(headersFor(json.length(), md5, length, etag)));
            }
        }
    }

    private Headers headersFor(long jsonLength, String md5, long length, String etag) {
        Headers headers = request.headers()
                .copy()
                .set(Http.TRANSFER_ENCODING, null)
                .set(Http.CONTENT_LENGTH, jsonLength)
                .set(MetadataKeys.STATIC_LARGE_OBJECT, "True")
                .set(SloHeaders.ETAG, etag)
                .set(SloHeaders.SIZE, length)
                .set(Http.ETAG, md5);
        headers.set(ListedEtag.HEADER, SloHeaders.listedEtag(md5, headers));
        SloHeaders.addSizeToType(headers);
        return headers;
    }

    @Override
    public void close() {
        heads.close();
        inline.close();
        freeMemory.run();
    }
}
