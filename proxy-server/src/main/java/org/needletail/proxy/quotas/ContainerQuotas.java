package org.needletail.proxy.quotas;

import com.github.benmanes.caffeine.cache.Cache;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.versionedwrites.VersionedWrites;
import org.needletail.transport.Handler;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** {@code container_quotas}: holds uploads to the limits that a container's owner has set. */
public final class ContainerQuotas implements Handler {
    private static final String BYTES = "X-Container-Meta-Quota-Bytes";
    private static final String COUNT = "X-Container-Meta-Quota-Count";

    private final FilterContext context;
    private final Cache<String, PendingUsage> tallies = PendingUsage.newCache();

    public ContainerQuotas(FilterContext context) {
        this.context = context;
        context.capabilities().announce("container_quotas", Map.of());
    }

    @Override
    public Response handle(Request request) throws IOException {
        ApiPath path = request.is("PUT") || request.is("POST")
                ? context.apiPath(request).orElse(null)
                : null;
        if (path != null && path.isContainer()) {
            Quota.checkSetting(request, BYTES, "bytes");
            Quota.checkSetting(request, COUNT, "count");
        } else if (path != null && path.isObject() && request.is("PUT")) {
            return new MeteredUpload(
                            request,
                            path,
                            charges(path, BYTES, () -> bytes(path)),
                            charges(path, COUNT, () -> count(path)))
                    .send(context.next());
        }
        return context.next().handle(request);
    }

    private List<Charge> charges(ApiPath path, String kind, Supplier<Optional<Quota>> quota) {
        return quota.get().stream()
                .map(cached -> new Charge(
                        tallies.get(
                                kind + path.toContainer(path.containerName()).path(), _ -> new PendingUsage()),
                        cached,
                        () -> {
                            VersionedWrites.forgetTotals(context.infoCache(), path);
                            return quota.get();
                        }))
                .toList();
    }

    private Optional<Quota> bytes(ApiPath path) {
        return Quota.in(context.infoCache().get(path.key()).metadata(), BYTES, "X-Container-Bytes-Used")
                .map(own -> new Quota(
                        own.limit(), own.total() + VersionedWrites.bytesInVersions(context.infoCache(), path)));
    }

    private Optional<Quota> count(ApiPath path) {
        return Quota.in(context.infoCache().get(path.key()).metadata(), COUNT, "X-Container-Object-Count");
    }
}
