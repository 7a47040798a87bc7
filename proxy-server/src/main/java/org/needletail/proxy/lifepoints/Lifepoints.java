package org.needletail.proxy.lifepoints;

import java.io.IOException;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.LayoutLimits;
import org.needletail.lifepoints.Retention;
import org.needletail.lifepoints.layer.ClientView;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.ArchiveLifepoints;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.transport.Handler;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** {@code lifepoints}: the one way by which lifepoints enter a cluster. */
public final class Lifepoints implements Handler {
    private final FilterContext context;
    private final Handler next;
    private final Holds holds;
    private final ContainerLifepoints containers;
    private final ObjectLifepoints objects;

    public Lifepoints(FilterContext context) {
        this.context = context;
        next = context.next();
        LayoutLimits limits = context.environment()
                .cluster()
                .layoutLimits()
                .orElseThrow(() -> new ConfigException(
                        context.environment().cluster().conf().file()
                                + ": the lifepoints filter needs a [lifepoints] section here, and"
                                + " layouts.ring.gz beside it; see docs/lifepoints.md"));
        holds = new Holds(context);
        containers = new ContainerLifepoints(context, limits, holds);
        objects = new ObjectLifepoints(context, limits);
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
                if (request.headers().has(Retention.HEADER) || request.headers().has(ContainerDefault.HEADER)) {
                    throw new HttpError(
                            400, "Lifepoints are off in this cluster, so nothing would be protected or deleted.");
                }
                if (!ClientView.allowsDelete(request.headers().remove(Http.ALLOW))) {
                    throw new HttpError(400, "Lifepoints are off in this cluster, so Allow would not stop a DELETE.");
                }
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
            return object(request, path);
        }
        holds.checkDelete(request);
        return path.isContainer() ? containers.handle(request, path) : account(request);
    }

    private Response object(Request request, ApiPath path) throws IOException {
        if (request.isRead()) {
            return next.handle(request);
        }
        Instant now = context.environment().clock().instant();
        Request write = request.with(ArchiveLifepoints.class, new ArchiveDefault(context, request, now));
        return switch (request.method()) {
            case "PUT" -> objects.put(write, path, now);
            case "POST" -> objects.post(write, path, now);
            default -> next.handle(write);
        };
    }

    private Response account(Request request) throws IOException {
        if ((request.is("PUT") || request.is("POST"))
                && (request.headers().has(Retention.HEADER) || request.headers().has(ContainerDefault.HEADER))) {
            throw new HttpError(400, "An account takes no lifepoints; give them to its containers or objects.");
        }
        return next.handle(request);
    }
}
