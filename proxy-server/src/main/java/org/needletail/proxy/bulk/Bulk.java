package org.needletail.proxy.bulk;

import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;
import org.needletail.common.Text;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.progress.BulkException;
import org.needletail.proxy.progress.BulkJob;
import org.needletail.proxy.progress.BulkReport;
import org.needletail.proxy.progress.HeartbeatBody;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** {@code bulk}: {@code ?bulk-delete} and {@code ?extract-archive}. The answer is always 200, and its body tells how it went. */
public final class Bulk implements Handler {
    private final FilterContext context;
    private final BulkLimits limits;
    private final Duration heartbeat;

    public Bulk(FilterContext context) {
        this.context = context;
        limits = BulkLimits.from(context.conf(), context.constraints());
        heartbeat = context.conf().seconds("yield_frequency", 10);
        limits.announce(context.capabilities());
    }

    @Override
    public Response handle(Request request) throws IOException {
        String format = request.query().get("extract-archive");
        if (format != null && request.is("PUT")) {
            Compression compression = Compression.named(format);
            var report = new BulkReport("extract", 201, Extraction.CREATED);
            return run(request, report, base -> extraction(request, base, compression, report));
        }
        if (request.query().has("bulk-delete") && (request.is("POST") || request.is("DELETE"))) {
            var report = new BulkReport("delete", 200, Deletion.DELETED, Deletion.NOT_FOUND);
            return run(
                    request,
                    report,
                    base -> new Deletion(
                            new BulkSubrequests(context.next(), request),
                            base,
                            NameList.read(request, limits),
                            limits,
                            report));
        }
        return context.next().handle(request);
    }

    private BulkJob extraction(Request request, ApiPath base, Compression compression, BulkReport report)
            throws IOException {
        var caller = new BulkSubrequests(context.next(), request);
        Function<TarEntries, BulkJob> extraction = archive -> new Extraction(caller, base, archive, limits, report);
        String etag = Http.unquoteEtag(request.headers().get(Http.ETAG, ""));
        if (compression == Compression.NONE && etag.isEmpty()) {
            return extraction.apply(new TarEntries(request.body(), compression, limits.maxFileSize()));
        }
        refuseStranger(caller, base);
        return new VerifiedExtraction(request.body(), etag, compression, limits.maxFileSize(), extraction);
    }

    /** Only those who may write fill the temporary folder. A guest may write to some of an account's containers. */
    private static void refuseStranger(BulkSubrequests caller, ApiPath base) throws BulkException {
        // A POST takes the same right as a PUT, and changes nothing where there is no object.
        int status = base.isAccount()
                ? caller.send("HEAD", base)
                : caller.send(
                        "POST",
                        BulkSubrequests.resolve(base, base.containerName() + "/" + UUID.randomUUID())
                                .orElseThrow());
        if (status == 401 || (status == 403 && !base.isAccount())) {
            throw new BulkException(status, "");
        }
    }

    private interface Plan {
        BulkJob start(ApiPath base) throws IOException;
    }

    private Response run(Request request, BulkReport report, Plan plan) throws IOException {
        Optional<String> type = BulkReport.typeFor(request);
        BulkJob job;
        try {
            if (type.isEmpty()) {
                throw new BulkException(406, "");
            }
            if (request.contentLength().isEmpty() && !request.isChunked()) {
                throw new BulkException(411, "");
            }
            job = plan.start(context.apiPath(request).orElseThrow(() -> new BulkException(404, "")));
        } catch (BulkException refusal) {
            report.abandon(refusal);
            return Response.of(200, type.orElse("text/plain"), Text.encode(report.render(type.orElse(""))));
        }
        var progress =
                new HeartbeatBody(job, report, type.get(), context.environment().clock(), heartbeat);
        return new Response(200, new Headers().set(Http.CONTENT_TYPE, type.get()), progress.start());
    }
}
