package org.needletail.proxy.quotas;

import com.github.benmanes.caffeine.cache.Cache;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.needletail.cluster.layer.ContainerInfo;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.UploadName;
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
            ApiPath bucket = bucketOf(path);
            List<Charge> bytes = new ArrayList<>(charges(path, BYTES, () -> bytes(path)));
            if (!bucket.containerName().equals(path.container())) {
                bytes.addAll(charges(bucket, BYTES, () -> bytes(bucket)));
            }
            return new MeteredUpload(request, path, bytes, charges(path, COUNT, () -> count(path)))
                    .send(context.next());
        }
        return context.next().handle(request);
    }

    /** The parts of an S3 upload count towards its bucket. */
    private static ApiPath bucketOf(ApiPath object) {
        return object.toContainer(
                UploadName.ofStored(object.objectName()).map(UploadName::bucket).orElse(object.containerName()));
    }

    private static ContainerKey partsOf(ApiPath path) {
        return new ContainerKey(path.account(), path.container() + UploadName.CONTAINER_SUFFIX);
    }

    private List<Charge> charges(ApiPath path, String kind, Supplier<Optional<Quota>> quota) {
        return quota.get().stream()
                .map(cached -> new Charge(
                        tallies.get(
                                kind + path.toContainer(path.containerName()).path(),
                                _ -> new PendingUsage(context.environment().clock(), Duration.ZERO)),
                        cached,
                        () -> {
                            VersionedWrites.forgetTotals(context.infoCache(), path);
                            context.infoCache().forget(partsOf(path));
                            return quota.get();
                        }))
                .toList();
    }

    private Optional<Quota> bytes(ApiPath path) {
        return Quota.in(context.infoCache().get(path.key()).metadata(), BYTES, "X-Container-Bytes-Used")
                .map(own -> new Quota(
                        own.limit(),
                        own.total() + VersionedWrites.bytesInVersions(context.infoCache(), path) + bytesInParts(path)));
    }

    private Optional<Quota> count(ApiPath path) {
        return Quota.in(context.infoCache().get(path.key()).metadata(), COUNT, "X-Container-Object-Count");
    }

    private long bytesInParts(ApiPath path) {
        return context.capabilities().all().containsKey("s3api")
                ? context.infoCache()
                        .get(partsOf(path))
                        .metadata()
                        .number(ContainerInfo.BYTES_USED)
                        .orElse(0)
                : 0;
    }
}
