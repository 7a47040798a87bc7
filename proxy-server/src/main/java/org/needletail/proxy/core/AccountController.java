package org.needletail.proxy.core;

import java.io.IOException;
import java.util.List;
import java.util.Set;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Broadcast;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.MetadataLimits;
import org.needletail.cluster.Placement;
import org.needletail.common.Json;
import org.needletail.common.conf.Constraints;
import org.needletail.proxy.acl.AccountAcl;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.FactCache;
import org.needletail.proxy.pipeline.Facts;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Requests for an account. */
final class AccountController {
    private static final String KIND = "Account";

    private final Cluster cluster;
    private final Listings listings;
    private final FactCache facts;
    private final boolean autocreate;

    AccountController(Cluster cluster, Listings listings, FactCache facts, boolean autocreate) {
        this.cluster = cluster;
        this.listings = listings;
        this.facts = facts;
        this.autocreate = autocreate;
    }

    Response handle(Request request, ApiPath path) throws IOException {
        Constraints limits = cluster.conf().constraints();
        Listings.checkLength(KIND, path.account(), limits.maxAccountNameLength(), path, limits);
        if (request.isRead()) {
            return read(request, path);
        }
        if (request.is("DELETE") && !request.query().suffix().isEmpty()) {
            // Most likely a bulk delete, sent to a proxy without that filter.
            throw new HttpError(400, "A DELETE of an account takes no query.");
        }
        AccountAcl.store(request.headers());
        MetadataLimits.check(request.headers(), KIND, limits);
        Response response = write(request, path);
        if (response.status() == 404 && request.is("POST") && autocreate) {
            create(path);
            return write(request, path);
        }
        return response;
    }

    /** The account's facts, once it is known to exist. With {@code account_autocreate} a missing one is made. */
    Facts ensureExists(ApiPath path) throws IOException {
        Facts known = facts.account(path.account());
        if (known.exists() || !autocreate) {
            return known.orRefuse();
        }
        Constraints limits = cluster.conf().constraints();
        Listings.checkLength(KIND, path.account(), limits.maxAccountNameLength(), path, limits);
        create(path.toAccount());
        return facts.account(path.account()).orRefuse();
    }

    private void create(ApiPath path) throws IOException {
        Response created = write(Request.of("PUT", path.path()), path);
        if (!created.isSuccess()) {
            throw new HttpError(created.status() == 403 ? 404 : 503);
        }
    }

    private Response write(Request request, ApiPath path) throws IOException {
        Placement placement = cluster.placeAccount(path.account());
        return listings.write(
                request.method(),
                path,
                placement,
                Broadcast.headersFor(placement, listings.changes(request, KIND, Set.of())));
    }

    private Response read(Request request, ApiPath path) {
        Response response = listings.read(request, path, cluster.placeAccount(path.account()));
        if (response.status() != 404) {
            AccountAcl.show(response.headers());
            return response;
        }
        if (response.headers().get("X-Account-Status", "").equalsIgnoreCase("deleted")) {
            return response.withStatus(410);
        }
        return autocreate ? notYetCreated() : response;
    }

    /** An account that will come into being with its first container looks empty until then. */
    private Response notYetCreated() {
        return Response.of(200, Response.JSON, Json.write(List.of()))
                .header("X-Account-Container-Count", "0")
                .header("X-Account-Object-Count", "0")
                .header("X-Account-Bytes-Used", "0")
                .header(Backend.TIMESTAMP, listings.now().normal());
    }
}
