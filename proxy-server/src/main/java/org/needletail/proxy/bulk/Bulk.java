package org.needletail.proxy.bulk;

import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;
import org.needletail.common.Text;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.progress.Job;
import org.needletail.proxy.progress.Progress;
import org.needletail.proxy.progress.Refusal;
import org.needletail.proxy.progress.Report;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** {@code bulk}: {@code ?bulk-delete} and {@code ?extract-archive}. The answer is always 200, and its body tells how it went. */
public final class Bulk implements Handler {
    private final FilterContext context;
    private final Limits limits;
    private final Duration heartbeat;

    public Bulk(FilterContext context) {
        this.context = context;
        limits = Limits.from(context.conf(), context.constraints());
        heartbeat = context.conf().seconds("yield_frequency", 10);
        limits.announce(context.capabilities());
    }

    @Override
    public Response handle(Request request) throws IOException {
        String format = request.query().get("extract-archive");
        if (format != null && request.is("PUT")) {
            Compression compression = Compression.named(format);
            var report = new Report("extract", 201, Extraction.CREATED);
            return run(request, report, base -> extraction(request, base, compression, report));
        }
        if (request.query().has("bulk-delete") && (request.is("POST") || request.is("DELETE"))) {
            var report = new Report("delete", 200, Deletion.DELETED, Deletion.NOT_FOUND);
            return run(
                    request,
                    report,
                    base -> new Deletion(
                            new Caller(context.next(), request), base, NameList.read(request, limits), limits, report));
        }
        return context.next().handle(request);
    }

    private Job extraction(Request request, ApiPath base, Compression compression, Report report) throws IOException {
        var caller = new Caller(context.next(), request);
        Function<Archive, Job> extraction = archive -> new Extraction(caller, base, archive, limits, report);
        String etag = Http.unquoteEtag(request.headers().get(Http.ETAG, ""));
        if (compression == Compression.NONE && etag.isEmpty()) {
            return extraction.apply(new Archive(request.body(), compression, limits.maxFileSize()));
        }
        refuseStranger(caller, base);
        return new VerifiedExtraction(request.body(), etag, compression, limits.maxFileSize(), extraction);
    }

    /** Only those who may write fill the temporary folder. A guest may write to some of an account's containers. */
    private static void refuseStranger(Caller caller, ApiPath base) throws Refusal {
        // A POST takes the same right as a PUT, and changes nothing where there is no object.
        int status = base.isAccount()
                ? caller.send("HEAD", base)
                : caller.send(
                        "POST",
                        Caller.resolve(base, base.containerName() + "/" + UUID.randomUUID())
                                .orElseThrow());
        if (status == 401 || (status == 403 && !base.isAccount())) {
            throw new Refusal(status, "");
        }
    }

    private interface Plan {
        Job start(ApiPath base) throws IOException;
    }

    private Response run(Request request, Report report, Plan plan) throws IOException {
        Optional<String> type = Report.typeFor(request);
        Job job;
        try {
            if (type.isEmpty()) {
                throw new Refusal(406, "");
            }
            if (request.contentLength().isEmpty() && !request.isChunked()) {
                throw new Refusal(411, "");
            }
            job = plan.start(context.apiPath(request).orElseThrow(() -> new Refusal(404, "")));
        } catch (Refusal refusal) {
            report.abandon(refusal);
            return Response.of(200, type.orElse("text/plain"), Text.encode(report.render(type.orElse(""))));
        }
        var progress =
                new Progress(job, report, type.get(), context.environment().clock(), heartbeat);
        return new Response(200, new Headers().set(Http.CONTENT_TYPE, type.get()), progress.start());
    }
}
