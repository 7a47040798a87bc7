package org.needletail.proxy.versionedwrites;

import java.util.Map;
import java.util.Optional;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Consistency;
import org.needletail.cluster.layer.InfoCache;
import org.needletail.cluster.layer.InfoLookup;
import org.needletail.cluster.layer.StoreException;
import org.needletail.common.Metadata;
import org.needletail.common.Text;
import org.needletail.common.TimestampSource;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.Failures;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.transport.Handler;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;

/** {@code versioned_writes}: the older modes, in front of the object versioning API if that is allowed. */
public final class VersionedWrites {
    private VersionedWrites() {}

    public static Handler create(FilterContext context) {
        var timestamps = new TimestampSource(context.environment().clock());
        Handler inner = context.next();
        boolean api = context.conf().bool("allow_object_versioning", false);
        if (api) {
            // The pipeline is built from its end, so the filters behind this one have announced themselves.
            if (!context.capabilities().all().containsKey("symlink")) {
                throw context.conf()
                        .problem(
                                "allow_object_versioning",
                                "needs symlinks; put symlink after versioned_writes in the pipeline");
            }
            context.capabilities().announce("object_versioning", Map.of());
            inner = Failures.answering(new ObjectVersioning(context, timestamps))::respond;
        }
        return new ArchiveModes(context, inner, api, timestamps);
    }

    /** How many bytes the versions of this path's container take, which its own totals leave out. */
    public static long bytesInVersions(InfoCache infoCache, ApiPath path) {
        return VersionedContainers.hiddenOf(infoCache.get(path.key()).metadata(), path)
                .map(hidden -> infoCache
                        .get(hidden.key())
                        .metadata()
                        .number(VersionedContainers.BYTES_USED)
                        .orElse(0))
                .orElse(0L);
    }

    /** Drops what is remembered of this path's container and of its versions, so that the next totals are fresh. */
    public static void forgetTotals(InfoCache infoCache, ApiPath path) {
        VersionedContainers.hiddenOf(infoCache.get(path.key()).metadata(), path)
                .map(ApiPath::key)
                .ifPresent(infoCache::forget);
        infoCache.forget(path.key());
    }

    /** Whether the object that this DELETE names lives on, as a version or in an archive. */
    public static boolean outlives(InfoCache infoCache, Request delete, ApiPath path) {
        Metadata settings = infoCache.get(path.key()).metadata();
        return ArchiveModes.isHistory(settings)
                || (settings.isTrue(VersionedContainers.STORED_ENABLED)
                        && Version.idIn(delete).isEmpty());
    }

    /**
     * Answers 401 or 403 unless the sender may make this object go without a version being kept. Where versions are
     * kept, that takes the right to delete in the container that holds them.
     */
    public static void authorizeErasure(InfoCache infoCache, Request request, ApiPath path) {
        Metadata settings = Failures.require(infoCache.get(path.key())).metadata();
        VersionedContainers.hiddenOf(settings, path)
                .map(ApiPath::containerName)
                .or(() -> ArchiveModes.locationIn(settings, true))
                .ifPresent(keeper -> authorizeDeleteIn(keeper, request, path));
    }

    static void authorizeDeleteIn(String container, Request request, ApiPath object) {
        Subrequests.authorize(
                request,
                "DELETE",
                object.toObject(container, object.objectName().object()));
    }

    /** The path of a request that versioning applies to. The core refuses the others, which a trusted request would slip past it. */
    static Optional<ApiPath> pathOf(FilterContext context, Request request) {
        return context.apiPath(request).filter(_ -> request.path().indexOf('\0') < 0 && Text.isUtf8(request.path()));
    }

    /** Not from the cache. Checks the sender's right first, since what follows is done on the proxy's own. */
    static InfoLookup presentSettings(FilterContext context, Request request, ApiPath path) {
        Authorizer.check(request, path);
        context.infoCache().forget(path.key());
        return lookUp(context, request, path);
    }

    /** The settings of an object's container. Not knowing them must not let a write pass unversioned, nor deny a version. */
    static Metadata settingsFor(FilterContext context, Request request, ApiPath path) {
        return lookUp(context, request, path).metadata();
    }

    private static InfoLookup lookUp(FilterContext context, Request request, ApiPath path) {
        InfoLookup container = context.infoCache().get(path.key());
        if (container.isUnknown()
                && (!request.isRead() || !Version.idIn(request).isEmpty())) {
            Authorizer.check(request, path);
            throw new HttpError(503);
        }
        return container;
    }

    static boolean isStrong(FilterContext context, ApiPath path) throws StoreException {
        Cluster cluster = context.environment().cluster();
        return cluster.consistency(context.infoCache()
                        .get(path.key())
                        .require()
                        .policy(cluster.conf().policies()))
                == Consistency.STRONG;
    }

    /** For a write that takes several steps which no condition covers together. */
    static void refuseIfMatch(Request request, ApiPath path) {
        if (!request.isRead() && !request.headers().get(Http.IF_MATCH, "").isEmpty()) {
            Authorizer.check(request, path);
            throw new HttpError(
                    501,
                    "Where versions are kept, If-Match needs the versioning API and strong consistency, and takes no version-id. Nothing was changed.");
        }
    }

    /** Whether a container with these settings copies what is replaced to an archive, as the older modes do. */
    public static boolean archives(Metadata settings) {
        return ArchiveModes.locationIn(settings, true).isPresent();
    }
}
