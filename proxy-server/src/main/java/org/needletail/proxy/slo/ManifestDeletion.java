package org.needletail.proxy.slo;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.needletail.cluster.layer.InfoCache;
import org.needletail.common.Text;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.node.server.Backend;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.AuditNote;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.pipeline.Protection;
import org.needletail.proxy.pipeline.SloHeaders;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.proxy.progress.BulkException;
import org.needletail.proxy.progress.BulkJob;
import org.needletail.proxy.progress.BulkReport;
import org.needletail.proxy.symlink.Link;
import org.needletail.proxy.versionedwrites.VersionedWrites;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.Statuses;
import org.needletail.transport.stream.Body;

/**
 * One {@code DELETE ?multipart-manifest=delete}. It finds every segment and checks that each may be deleted before it
 * deletes any, and deletes the outermost manifest last, if nothing has failed.
 */
final class ManifestDeletion implements BulkJob {
    private static final String DELETED = "Number Deleted";
    private static final String NOT_FOUND = "Number Not Found";

    private final Handler next;
    private final InfoCache infoCache;
    private final Request request;
    private final ApiPath top;
    private final SloSettings settings;
    private final BulkReport report = new BulkReport("delete", 200, DELETED, NOT_FOUND);
    private final Deque<ApiPath> unread = new ArrayDeque<>();
    private final Set<ApiPath> seen = new HashSet<>();
    private final List<ApiPath> segments = new ArrayList<>();
    private final List<ApiPath> manifests = new ArrayList<>();
    private final Deque<SubrequestBatch<ApiPath>> batches = new ArrayDeque<>();
    private final boolean hasLifepoints;
    private final Deque<ApiPath> unchecked = new ArrayDeque<>();
    private int status = 200;

    ManifestDeletion(FilterContext context, Request request, ApiPath top, SloSettings settings) {
        this.next = context.next();
        this.infoCache = context.infoCache();
        this.request = request;
        this.top = top;
        this.settings = settings;
        hasLifepoints = context.environment().cluster().layoutLimits().isPresent();
        unread.add(top);
        seen.add(top);
    }

    /** 200, and the body tells how it went. Protection that is found before the first heartbeat is the status too. */
    Response respond() throws IOException {
        Optional<String> type = BulkReport.typeFor(request);
        if (type.isEmpty()) {
            report.conclude(406, "");
            return Response.of(200, "text/plain", Text.encode(report.render("")));
        }
        Body body = settings.progress(this, report, type.get()).start();
        return new Response(status, new Headers().set(Http.CONTENT_TYPE, type.get()), body);
    }

    @Override
    public boolean step() throws IOException {
        if (!unchecked.isEmpty()) {
            refuseIfProtected(unchecked.remove());
            return true;
        }
        if (unread.isEmpty()) {
            return deleteOne();
        }
        read(unread.remove());
        if (segments.size() + seen.size() > settings.maxDeletes()) {
            throw new BulkException(400, "Too many buffered slo segments to delete.");
        }
        if (unread.isEmpty() && mayDeleteAll()) {
            if (hasLifepoints) {
                unchecked.addAll(segments);
            }
            batches.add(batch(segments));
            manifests.reversed().forEach(manifest -> batches.add(batch(List.of(manifest))));
        }
        return true;
    }

    private void read(ApiPath manifest) throws IOException {
        Request get = subrequest("GET", manifest);
        // Only a manifest is worth fetching whole.
        get.headers().set(Http.RANGE, "bytes=-1").set(Backend.IGNORE_RANGE_IF, MetadataKeys.STATIC_LARGE_OBJECT);
        try (Response response = next.respond(get.withQuery(get.query().with("multipart-manifest", "get")))) {
            if (response.status() == 404) {
                report.count(NOT_FOUND);
            } else if (!response.isSuccess()) {
                report.fail(
                        nameOf(manifest),
                        400,
                        response.status() == 401 ? Statuses.line(401) : "Unable to load SLO manifest or segment.");

            } else if (!SloHeaders.isManifest(response.headers())) {
                report.fail(nameOf(manifest), 400, "Not an SLO manifest");
            } else if (response.headers().has(Link.FOLLOWED_TO)
                    || VersionedWrites.outlives(infoCache, subrequest("DELETE", manifest), manifest)) {
                // Only a name goes. The manifest stays, and needs its segments.
                refuseIfProtected(manifest);
                manifests.add(manifest);
            } else {
                refuseIfProtected(manifest, response.headers());
                manifests.add(manifest);
                for (Segment segment : Manifest.read(response, settings, null).segments()) {
                    if (segment instanceof Segment.Stored stored) {
                        plan(stored.pathFrom(top), stored.nested());
                    }
                }
            }
        }
    }

    /** A link is judged by itself, since its target stays. */
    private void refuseIfProtected(ApiPath object) throws IOException {
        Request head = subrequest("HEAD", object).with(Authorizer.class, Authorizer.TRUSTED);
        Response found = Subrequests.call(
                next, head.withQuery(head.query().with("symlink", "get").with("multipart-manifest", "get")));
        // If this cannot tell, neither can the DELETE, which then reports it.
        if (found.isSuccess()) {
            refuseIfProtected(object, found.headers());
        }
    }

    private void refuseIfProtected(ApiPath object, Headers headers) throws BulkException {
        Optional<HttpError> refusal = Protection.refusalToDelete(headers);
        if (refusal.isPresent()) {
            status = refusal.get().response().status();
            report.fail(nameOf(object), status);
            throw new BulkException(status, "Nothing was deleted: the manifest or a segment is protected.");
        }
    }

    private void plan(ApiPath object, boolean isManifest) {
        if (!isManifest) {
            segments.add(object);
        } else if (seen.add(object)) {
            unread.add(object);
        }
    }

    private boolean mayDeleteAll() {
        int before = report.failures();
        Stream.concat(segments.stream(), manifests.reversed().stream()).forEach(object -> {
            try {
                Subrequests.authorize(request, "DELETE", object);
            } catch (HttpError refusal) {
                report.fail(nameOf(object), refusal.response().status());
            }
        });
        return report.failures() == before;
    }

    private SubrequestBatch<ApiPath> batch(List<ApiPath> objects) {
        return new SubrequestBatch<>(
                next, objects, object -> subrequest("DELETE", object), settings.deleteConcurrency());
    }

    private boolean deleteOne() throws IOException {
        if (batches.isEmpty()) {
            return false;
        }
        SubrequestBatch.Answer<ApiPath> answer = batches.element().next();
        if (answer == null) {
            batches.remove().close();
            // Only through the manifests can another try find what is left.
            return report.failures() == 0;
        }
        if (answer.status() / 100 == 2) {
            AuditNote.of(request).deleted(answer.subject().path());
        }
        if (answer.status() / 100 == 2 || answer.status() == 404) {
            report.count(answer.status() == 404 ? NOT_FOUND : DELETED);
        } else {
            report.fail(nameOf(answer.subject()), answer.status());
        }
        return true;
    }

    private Request subrequest(String method, ApiPath object) {
        String version = object.equals(top) ? request.query().get("version-id") : null;
        return Subrequests.of(request, method, object).withQuery(Query.NONE.with("version-id", version));
    }

    private static String nameOf(ApiPath object) {
        return "/" + object.container() + "/" + object.object();
    }

    @Override
    public void close() {
        batches.forEach(SubrequestBatch::close);
    }
}
