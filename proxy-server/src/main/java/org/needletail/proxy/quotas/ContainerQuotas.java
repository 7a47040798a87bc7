package org.needletail.proxy.quotas;

import java.io.IOException;
import java.util.Map;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Facts;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.versionedwrites.VersionedWrites;
import org.needletail.transport.Handler;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** {@code container_quotas}: holds uploads to the limits that a container's owner has set. */
public final class ContainerQuotas implements Handler {
    private static final Quota BYTES = new Quota("bytes", "X-Container-Meta-Quota-Bytes", "X-Container-Bytes-Used");
    private static final Quota COUNT = new Quota("count", "X-Container-Meta-Quota-Count", "X-Container-Object-Count");

    private final FilterContext context;

    public ContainerQuotas(FilterContext context) {
        this.context = context;
        context.capabilities().announce("container_quotas", Map.of());
    }

    @Override
    public Response handle(Request request) throws IOException {
        if (request.is("PUT") || request.is("POST")) {
            context.apiPath(request).ifPresent(path -> check(request, path));
        }
        return context.next().handle(request);
    }

    private void check(Request request, ApiPath path) {
        if (path.isContainer()) {
            BYTES.checkSetting(request);
            COUNT.checkSetting(request);
        } else if (path.isObject() && request.is("PUT")) {
            Facts container = context.facts().container(path);
            long versions = container.headers().has(BYTES.limitHeader())
                    ? VersionedWrites.bytesInVersions(context.facts(), path)
                    : 0;
            long length = Math.min(request.contentLength().orElse(0), Long.MAX_VALUE - versions);
            BYTES.checkRoom(container, versions + length, request, path);
            COUNT.checkRoom(container, 1, request, path);
        }
    }
}
