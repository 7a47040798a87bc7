package org.needletail.proxy.core;

import java.io.IOException;
import java.util.List;
import java.util.Set;
import org.needletail.cluster.layer.ContainerInfo;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.InfoLookup;
import org.needletail.cluster.layer.MetadataLimits;
import org.needletail.cluster.layer.StoreException;
import org.needletail.common.Json;
import org.needletail.common.Metadata;
import org.needletail.common.conf.Constraints;
import org.needletail.node.server.Backend;
import org.needletail.proxy.acl.AccountAcl;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Requests for an account. */
record AccountController(Constraints limits, ListingRequests listings, boolean autocreate) {
    private static final String KIND = "Account";
    private static final String STATUS = "X-Account-Status";
    private static final String DELETED = "Deleted";

    Response handle(Request request, ApiPath path) throws IOException {
        checkLength(path);
        if (request.isRead()) {
            return read(request, path);
        }
        if (request.is("DELETE") && !request.query().suffix().isEmpty()) {
            // Most likely a bulk delete, sent to a proxy without that filter.
            throw new HttpError(400, "A DELETE of an account takes no query.");
        }
        AccountAcl.store(request.headers());
        MetadataLimits.check(request.headers(), KIND, limits);
        Metadata changes = ListingRequests.changes(request, KIND, Set.of());
        Response response = write(request.method(), path, changes);
        if (response.status() == 404 && request.is("POST") && autocreate) {
            create(path);
            return write("POST", path, changes);
        }
        return response;
    }

    /** With {@code account_autocreate} a missing one is made. */
    ContainerInfo ensureExists(ApiPath path) throws IOException {
        InfoLookup known = listings.cache().account(path.account());
        if (known.exists() || !autocreate) {
            return known.require();
        }
        checkLength(path);
        create(path.toAccount());
        return listings.cache().account(path.account()).require();
    }

    private void checkLength(ApiPath path) {
        ListingRequests.checkLength(KIND, path.account(), limits.maxAccountNameLength(), path, limits);
    }

    private void create(ApiPath path) throws IOException {
        if (!write("PUT", path, new Metadata()).isSuccess()) {
            throw new HttpError(404);
        }
    }

    private Response write(String method, ApiPath path, Metadata changes) throws IOException {
        ContainerLayer layer = listings.layer();
        try {
            return listings.write(path, options -> switch (method) {
                case "PUT" -> Response.of(layer.put(path.key(), changes, null, options) ? 201 : 202);
                case "POST" -> {
                    layer.update(path.key(), changes, options);
                    yield Response.of(204);
                }
                default -> {
                    layer.delete(path.key(), options);
                    yield Response.of(204).header(STATUS, DELETED);
                }
            });
        } catch (StoreException.NotFound absent) {
            Response refusal = method.equals("PUT") ? Response.text(403, "Recently deleted") : Response.of(404);
            return refusal.header(STATUS, absent.isDeletedAccount() ? DELETED : null);
        }
    }

    private Response read(Request request, ApiPath path) throws IOException {
        try {
            Response response = listings.read(request, path);
            AccountAcl.show(response.headers());
            return response;
        } catch (StoreException.NotFound absent) {
            if (absent.isDeletedAccount()) {
                return Response.of(404).withStatus(410).header(STATUS, DELETED);
            }
            return autocreate ? notYetCreated() : Response.of(404);
        }
    }

    /** An account that will come into being with its first container looks empty until then. */
    private Response notYetCreated() {
        return Response.of(200, Response.JSON, Json.write(List.of()))
                .header(ContainerInfo.CONTAINER_COUNT, "0")
                .header("X-Account-Object-Count", "0")
                .header("X-Account-Bytes-Used", "0")
                .header(Backend.TIMESTAMP, listings.timestamps().next().normal());
    }
}
