package org.needletail.proxy.core;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Broadcast;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.MetadataLimits;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Quorum;
import org.needletail.cluster.UpdateRoute;
import org.needletail.common.conf.Constraints;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.Section;
import org.needletail.proxy.acl.ContainerAcl;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.FactCache;
import org.needletail.transport.Headers;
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
    private final Listings listings;
    private final FactCache facts;
    private final AccountController accounts;
    private final long maxPerAccount;
    private final List<String> unlimitedAccounts;

    ContainerController(Cluster cluster, Section conf, Listings listings, FactCache facts, AccountController accounts) {
        this.cluster = cluster;
        this.listings = listings;
        this.facts = facts;
        this.accounts = accounts;
        maxPerAccount = conf.number("max_containers_per_account", 0, 0, Long.MAX_VALUE);
        unlimitedAccounts = conf.list("max_containers_whitelist", "");
    }

    Response handle(Request request, ApiPath path) throws IOException {
        Constraints limits = cluster.conf().constraints();
        Placement placement = cluster.placeContainer(path.account(), path.containerName());
        if (request.is("PUT") || request.is("POST")) {
            ContainerAcl.normalize(request.headers());
        }
        if (request.is("PUT")) {
            return put(request, path, placement);
        }
        // A deleted account's containers are gone at once, though the reaper has yet to come for them.
        if (!path.account().startsWith(limits.autoCreateAccountPrefix())
                && facts.account(path.account()).status() == 404) {
            return Response.of(404);
        }
        if (request.isRead()) {
            return withPolicyName(listings.read(request, path, placement));
        }
        MetadataLimits.check(request.headers(), KIND, limits);
        Response response = write(request.method(), path, placement, listings.changes(request, KIND, SETTINGS));
        return request.is("DELETE") && response.status() == 202 ? Response.of(404) : response;
    }

    private Response withPolicyName(Response listing) {
        long index = listing.isSuccess()
                ? listing.headers().number(Backend.POLICY_INDEX).orElse(0)
                : -1;
        return listing.header(
                POLICY,
                cluster.conf().policies().byIndex((int) index).map(Policy::name).orElse(null));
    }

    private Response put(Request request, ApiPath path, Placement placement) throws IOException {
        Constraints limits = cluster.conf().constraints();
        MetadataLimits.check(request.headers(), KIND, limits);
        Optional<Policy> chosen = chosenPolicy(request);
        Listings.checkLength(KIND, path.containerName(), limits.maxContainerNameLength(), path, limits);
        long count = accounts.ensureExists(path)
                .headers()
                .number("X-Account-Container-Count")
                .orElse(0);
        if (maxPerAccount > 0
                && count >= maxPerAccount
                && !unlimitedAccounts.contains(path.account())
                && !facts.container(path).exists()) {
            throw HttpError.html(403, "Reached container limit of " + maxPerAccount);
        }
        Headers changes = listings.changes(request, KIND, SETTINGS);
        chosen.ifPresentOrElse(
                policy -> changes.set(Backend.POLICY_INDEX, policy.index()),
                () -> changes.set(
                        Backend.POLICY_DEFAULT,
                        cluster.conf().policies().defaultPolicy().index()));
        return write("PUT", path, placement, changes);
    }

    private Optional<Policy> chosenPolicy(Request request) {
        String name = request.headers().get(POLICY, "");
        if (name.isEmpty()) {
            return Optional.empty();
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

    private Response write(String method, ApiPath path, Placement placement, Headers changes) throws IOException {
        List<Headers> headers = Broadcast.headersFor(placement, changes);
        if (!method.equals("POST")) {
            UpdateRoute.ACCOUNT.assign(cluster.placeAccount(path.account()), headers, Quorum.of(headers.size()));
        }
        return listings.write(method, path, placement, headers);
    }
}
