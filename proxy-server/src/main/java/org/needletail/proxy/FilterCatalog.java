package org.needletail.proxy;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.needletail.proxy.bulk.Bulk;
import org.needletail.proxy.copy.ServerSideCopy;
import org.needletail.proxy.crossdomain.CrossDomain;
import org.needletail.proxy.dlo.DynamicLargeObjects;
import org.needletail.proxy.edge.AccessLog;
import org.needletail.proxy.edge.CatchErrors;
import org.needletail.proxy.edge.Gatekeeper;
import org.needletail.proxy.edge.Healthcheck;
import org.needletail.proxy.endpoints.ListEndpoints;
import org.needletail.proxy.etagquoter.EtagQuoter;
import org.needletail.proxy.formpost.FormPost;
import org.needletail.proxy.lifepoints.Lifepoints;
import org.needletail.proxy.listingformats.ListingFormats;
import org.needletail.proxy.offsite.ReplicaGatewaySetting;
import org.needletail.proxy.pipeline.Authentication;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.quotas.AccountQuotas;
import org.needletail.proxy.quotas.ContainerQuotas;
import org.needletail.proxy.ratelimit.RateLimit;
import org.needletail.proxy.slo.StaticLargeObjects;
import org.needletail.proxy.staticweb.StaticWeb;
import org.needletail.proxy.symlink.Symlinks;
import org.needletail.proxy.tempauth.TempAuth;
import org.needletail.proxy.tempurl.TempUrl;
import org.needletail.proxy.unsupported.UnsupportedRequests;
import org.needletail.proxy.versionedwrites.VersionedWrites;
import org.needletail.transport.Handler;

/** The filters, by Swift's names. */
public final class FilterCatalog {
    /** The filters that learn who is asking. Each is an {@link Authentication}. */
    private static final List<String> AUTHENTICATING = List.of(TempAuth.NAME);

    /** The other front end, which is built outside this module. */
    static final String S3 = "s3api";

    private FilterCatalog() {}

    static boolean has(String filter) {
        return filter.equals(S3) || find(filter).isPresent();
    }

    public static boolean authenticates(String filter) {
        return AUTHENTICATING.contains(filter);
    }

    /** For messages. */
    public static String authenticatingNames() {
        return String.join(" or ", AUTHENTICATING);
    }

    static Optional<Function<FilterContext, Handler>> find(String name) {
        return Optional.ofNullable(
                switch (name) {
                    case "catch_errors" -> CatchErrors::new;
                    case "gatekeeper" -> Gatekeeper::new;
                    case "healthcheck" -> Healthcheck::new;
                    case "proxy_logging" -> AccessLog::new;
                    // Proxies share nothing, so there is nothing for memcached to do.
                    case "memcache" -> FilterContext::next;
                    case "listing_formats" -> ListingFormats::new;
                    case TempAuth.NAME -> TempAuth::new;
                    case "etag_quoter" -> EtagQuoter::new;
                    case "bulk" -> Bulk::new;
                    case "tempurl" -> TempUrl::new;
                    case "formpost" -> FormPost::new;
                    case "ratelimit" -> RateLimit::new;
                    case "crossdomain" -> CrossDomain::new;
                    case "list_endpoints" -> ListEndpoints::new;
                    case "staticweb" -> StaticWeb::new;
                    case "container_quotas" -> ContainerQuotas::new;
                    case "account_quotas" -> AccountQuotas::new;
                    case "copy" -> ServerSideCopy::new;
                    case "slo" -> StaticLargeObjects::new;
                    case "dlo" -> DynamicLargeObjects::new;
                    case "versioned_writes" -> VersionedWrites::create;
                    case PipelineLine.UNSUPPORTED -> UnsupportedRequests::new;
                    case "lifepoints" -> Lifepoints::new;
                    case PipelineLine.NO_LIFEPOINTS -> Lifepoints::off;
                    case "replica_gateway" -> ReplicaGatewaySetting::new;
                    case "symlink" -> Symlinks::new;
                    default -> null;
                });
    }
}
