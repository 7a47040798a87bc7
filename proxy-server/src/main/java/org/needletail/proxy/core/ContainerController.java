package org.needletail.proxy.core;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.layer.InfoCache;
import org.needletail.cluster.layer.MetadataLimits;
import org.needletail.common.conf.Constraints;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.Section;
import org.needletail.node.server.Backend;
import org.needletail.proxy.acl.ContainerAcl;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Requests for a container. */
final class ContainerController {
    private static final String KIND = "Container";
    private static final String POLICY = "X-Storage-Policy";
    private static final Set<String> SETTINGS = Set.of(
            ContainerAcl.READ,
            ContainerAcl.WRITE,
            "X-Container-Sync-Key",
            "X-Container-Sync-To",
            "X-Versions-Location");

    private final Cluster cluster;
    private final ListingRequests listings;
    private final InfoCache infoCache;
    private final AccountController accounts;
    private final long maxPerAccount;
    private final List<String> unlimitedAccounts;

    ContainerController(Cluster cluster, Section conf, ListingRequests listings, AccountController accounts) {
        this.cluster = cluster;
        this.listings = listings;
        infoCache = listings.cache();
        this.accounts = accounts;
        maxPerAccount = conf.number("max_containers_per_account", 0, 0, Long.MAX_VALUE);
        unlimitedAccounts = conf.list("max_containers_whitelist", "");
    }

    Response handle(Request request, ApiPath path) throws IOException {
        Constraints limits = cluster.conf().constraints();

        if (request.is("PUT") || request.is("POST")) {
            ContainerAcl.normalize(request.headers());
        }
        if (request.is("PUT")) {
            return put(request, path);
        }
        // A deleted account's containers are gone at once, though the reaper has yet to come for them.
        if (!path.account().startsWith(limits.autoCreateAccountPrefix())
                && infoCache.account(path.account()).isAbsent()) {
            return Response.of(404);
        }
        if (request.isRead()) {
            return withPolicyName(listings.read(request, path));
        }
        MetadataLimits.check(request.headers(), KIND, limits);
        return listings.write(path, options -> {
            if (request.is("DELETE")) {
                listings.layer().delete(path.key(), options);
            } else {
                listings.layer().update(path.key(), ListingRequests.changes(request, KIND, SETTINGS), options);
            }
            return Response.of(204);
        });
    }

    private Response withPolicyName(Response listing) {
        long index = listing.headers().number(Backend.POLICY_INDEX).orElseThrow();
        return listing.header(
                POLICY,
                cluster.conf().policies().byIndex((int) index).map(Policy::name).orElse(null));
    }

    private Response put(Request request, ApiPath path) throws IOException {
        Constraints limits = cluster.conf().constraints();
        MetadataLimits.check(request.headers(), KIND, limits);
        Optional<Policy> chosen = chosenPolicy(request);
        ListingRequests.checkLength(KIND, path.containerName(), limits.maxContainerNameLength(), path, limits);
        long count = accounts.ensureExists(path).containerCount();
        if (maxPerAccount > 0
                && count >= maxPerAccount
                && !unlimitedAccounts.contains(path.account())
                && !infoCache.get(path.key()).exists()) {
            throw HttpError.html(403, "Reached container limit of " + maxPerAccount);
        }
        return listings.write(
                path,
                options -> Response.of(
                        listings.layer()
                                        .put(
                                                path.key(),
                                                ListingRequests.changes(request, KIND, SETTINGS),
                                                chosen.orElse(null),
                                                options)
                                ? 201
                                : 202));
    }

    private Optional<Policy> chosenPolicy(Request request) {
        String name = request.headers().get(POLICY, "");
        if (name.isEmpty()) {
            // A filter names the policy by its index.
            OptionalLong index = request.headers().number(Backend.POLICY_INDEX);
            return index.isEmpty()
                    ? Optional.empty()
                    : cluster.conf().policies().byIndex((int) index.getAsLong());
        }
        Policy policy = cluster.conf()
                .policies()
                .byName(name)
                .orElseThrow(() -> new HttpError(400, "Invalid " + POLICY + " '" + name + "'"));
        if (policy.deprecated()) {
            throw HttpError.html(400, "Storage Policy '" + policy.name() + "' is deprecated");
        }
        return Optional.of(policy);
    }
}
