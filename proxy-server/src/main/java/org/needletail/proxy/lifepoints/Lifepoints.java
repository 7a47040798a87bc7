package org.needletail.proxy.lifepoints;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.needletail.cluster.Retention;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.Layout;
import org.needletail.common.conf.LayoutLimits;
import org.needletail.common.lifepoint.Dates;
import org.needletail.common.lifepoint.Timeline;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.ExpiryHeaders;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** {@code lifepoints}: the one way by which lifepoints enter a cluster. */
public final class Lifepoints implements Handler {
    private final FilterContext context;
    private final Handler next;
    private final LayoutLimits limits;
    private final Holds holds;
    private final ContainerLifepoints containers;

    public Lifepoints(FilterContext context) {
        this.context = context;
        next = context.next();
        limits = context.environment()
                .cluster()
                .layoutLimits()
                .orElseThrow(
                        () -> new ConfigException(
                                context.environment().cluster().conf().file()
                                        + ": the lifepoints filter needs a [lifepoints] section here, and layouts.ring.gz beside it; see docs/lifepoints.md"));
        holds = new Holds(context);
        containers = new ContainerLifepoints(context, limits, holds);
        context.capabilities()
                .announce(
                        "lifepoints",
                        new TreeMap<>(Map.of(
                                "min_replicas", limits.minReplicas(),
                                "max_replicas", Math.min(limits.maxReplicas(), limits.width()),
                                "default_replicas", limits.defaultReplicas(),
                                "min_parity", limits.minParity(),
                                "max_fragments", limits.width(),
                                "ec_min_stream_size", limits.minStreamSize())));
    }

    /** Stands in the filter's place where it is off, so that nobody believes in protection that is not there. */
    public static Handler off(FilterContext context) {
        // What was protected while it was on stays so.
        Optional<Holds> holds = context.environment().cluster().layoutLimits().map(_ -> new Holds(context));
        return request -> {
            if (holds.isPresent()) {
                holds.get().checkDelete(request);
            }
            if (request.is("PUT") || request.is("POST")) {
                if (request.headers().has(Retention.HEADER) || request.headers().has(ContainerLifepoints.DEFAULT)) {
                    throw new HttpError(
                            400, "Lifepoints are off in this cluster, so nothing would be protected or deleted.");
                }
                request.headers().remove(Http.ALLOW);
            }
            return context.next().handle(request);
        };
    }

    @Override
    public Response handle(Request request) throws IOException {
        ApiPath path = context.apiPath(request)
                .filter(_ -> Text.isUtf8(request.path()))
                .orElse(null);
        if (path == null) {
            return next.handle(request);
        }
        if (path.isObject()) {
            return request.is("PUT") || request.is("POST") ? write(request, path) : next.handle(request);
        }
        holds.checkDelete(request);
        return path.isContainer() ? containers.handle(request, path) : account(request);
    }

    private Response write(Request request, ApiPath path) throws IOException {
        Instant now = context.environment().clock().instant();
        Headers headers = request.headers();
        boolean sent = headers.has(Retention.HEADER);
        if (!sent && request.is("PUT")) {
            headers.set(
                    Retention.HEADER, containers.defaultFor(request, path, now).orElse(null));
        }
        String text = headers.get(Retention.HEADER);
        if (text == null) {
            return next.handle(request);
        }
        Authorizer.check(request, path);
        if (sent && request.is("PUT") && !request.query().get("version-id", "").isEmpty()) {
            throw new HttpError(400, "A version is restored with its own lifepoints; POST new ones afterwards.");
        }
        var lifepoints = new Retention(Timestamp.of(now), text);
        Timeline timeline = lifepoints.timeline();
        if (request.is("PUT")) {
            lifepoints.refuseExpiry(ExpiryHeaders.deleteAt(headers, lifepoints.time()));
        }
        if (sent && request.is("PUT") && request.isChunked()) {
            refuseReplicas(timeline, now);
        }
        var warnings = new Warnings(timeline.warnings(limits));
        if (!timeline.protectsAfter(now)) {
            return warnings.attach(request, next.handle(request));
        }
        var segments = new SegmentProtection(context, request, lifepoints, warnings);
        Response response = next.handle(segments.plan(path));
        if (response.isSuccess()) {
            segments.extend();
        }
        return warnings.attach(request, response);
    }

    private void refuseReplicas(Timeline timeline, Instant now) {
        if (timeline.at(now).layout(limits).orElse(null) instanceof Layout.Replicas replicas) {
            throw new HttpError(
                    400,
                    "A chunked upload cannot be replicated. Send its Content-Length, or two lifepoints that convert it after a day:\n"
                            + "Lifepoint: [" + Dates.format(now.plus(Duration.ofDays(1)))
                            + "] reps=5:2\nLifepoint: [] reps=" + replicas + "\n");
        }
    }

    private Response account(Request request) throws IOException {
        if ((request.is("PUT") || request.is("POST"))
                && (request.headers().has(Retention.HEADER) || request.headers().has(ContainerLifepoints.DEFAULT))) {
            throw new HttpError(400, "An account takes no lifepoints; give them to its containers or objects.");
        }
        return next.handle(request);
    }
}
