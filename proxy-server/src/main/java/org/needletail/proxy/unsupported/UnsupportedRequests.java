package org.needletail.proxy.unsupported;

import java.io.IOException;
import java.util.List;
import java.util.Set;
import org.needletail.common.Text;
import org.needletail.node.server.Backend;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.symlink.Link;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/**
 * Refuses what this proxy would otherwise ignore, where the sender would then lose data or rely on a safeguard that is
 * not there. It stands in front of the filters, so it sees each request as it was sent and before anything is changed.
 */
public final class UnsupportedRequests implements Handler {
    private static final String VERSIONS_ENABLED = "X-Versions-Enabled";
    private static final String VERSION_ID = "version-id";
    private static final String VERSIONING = "object_versioning";
    private static final String MANIFEST = "multipart-manifest";
    private static final List<String> SWITCHES = List.of(VERSIONS_ENABLED, Backend.NEWEST, "X-Fresh-Metadata");
    private static final Set<String> FALSE = Set.of("", "false", "0", "no", "off", "f", "n");

    private final FilterContext context;

    /** The core refuses it for a policy that does not. */
    private final boolean takesIfMatch;

    public UnsupportedRequests(FilterContext context) {
        this.context = context;
        takesIfMatch = context.environment().cluster().conf().policies().anyAsksForStrongConsistency();
    }

    @Override
    public Response handle(Request request) throws IOException {
        ApiPath path = context.apiPath(request).orElse(null);
        if (path != null && !request.is("OPTIONS")) {
            checkSwitches(request.headers());
            if (path.isObject()) {
                checkVersionId(request);
            }
            if (request.is("PUT") || request.is("POST") || request.is("DELETE")) {
                checkWrite(request, path);
            }
        }
        return context.next().handle(request);
    }

    private static void checkSwitches(Headers headers) {
        for (String name : SWITCHES) {
            if (!headers.isTrue(name) && !FALSE.contains(Text.lowerAscii(headers.get(name, "")))) {
                throw new HttpError(400, name + " must be true or false.");
            }
        }
    }

    private void checkVersionId(Request request) {
        String id = request.query().get(VERSION_ID);
        if (id == null) {
            return;
        }
        if (id.isEmpty() && request.is("DELETE")) {
            throw new HttpError(400, "version-id is empty. Leave it out to delete the current object.");
        }
        // Without versions, null is the id of the object itself.
        if (!id.isEmpty() && (!id.equals("null") || request.is("PUT"))) {
            require(VERSIONING, VERSION_ID);
        }
    }

    private void checkWrite(Request request, ApiPath path) {
        Query query = request.query();
        boolean extracts = request.is("PUT") && query.has("extract-archive");
        boolean uploads = request.is("PUT") && path.isObject() && !extracts;
        boolean deletes = request.is("DELETE") && path.isObject() && !query.has("bulk-delete") && !query.has(MANIFEST);
        if (isSet(request.headers(), "Destination-If-Match") && !(uploads && isSet(request.headers(), "X-Copy-From"))) {
            throw new HttpError(400, "Only a copy takes Destination-If-Match.");
        }
        for (String condition : List.of(Http.IF_MATCH, "Destination-If-Match")) {
            if ("".equals(request.headers().get(condition))) {
                throw new HttpError(400, condition + " is empty, so nothing was changed.");
            }
        }
        checkConditions(request.headers(), uploads, (uploads || deletes) && takesIfMatch);
        if (extracts) {
            require("bulk_upload", "extract-archive");
        }
        if (!request.is("PUT") && query.has("bulk-delete")) {
            require("bulk_delete", "bulk-delete");
        }
        if (path.isObject()) {
            checkObject(request);
        } else if (!request.is("DELETE")) {
            checkSettings(request.headers(), path);
        }
    }

    private static void checkConditions(Headers headers, boolean uploads, boolean mayMatch) {
        // A copy's conditions are about its source.
        if (uploads && isSet(headers, "X-Copy-From")) {
            return;
        }
        for (String name :
                mayMatch ? List.of(Http.IF_UNMODIFIED_SINCE) : List.of(Http.IF_MATCH, Http.IF_UNMODIFIED_SINCE)) {
            if (isSet(headers, name)) {
                throw new HttpError(501, name + " is not supported on a write, so nothing was changed.");
            }
        }
        if (!uploads && isSet(headers, Http.IF_NONE_MATCH)) {
            throw new HttpError(400, "Of all writes, only the PUT of one object takes If-None-Match.");
        }
    }

    private void checkObject(Request request) {
        if (request.is("PUT") && isSet(request.headers(), Http.CONTENT_RANGE)) {
            throw new HttpError(400, "A PUT replaces the whole object, and takes no Content-Range.");
        }
        if (isSet(request.headers(), Link.TARGET)) {
            require("symlink", Link.TARGET);
        }
        String action = request.query().get(MANIFEST, "");
        if (action.equals("put") || action.equals("delete")) {
            require("slo", MANIFEST + "=" + action);
        }
    }

    private void checkSettings(Headers headers, ApiPath path) {
        if (path.isAccount()) {
            requireFor(headers, "X-Account-Meta-Quota-Bytes", "account_quotas");
            requireFor(headers, "X-Account-Quota-", "account_quotas");
            return;
        }
        if (isSet(headers, "X-Container-Sync-To")) {
            throw new HttpError(
                    400,
                    "Container sync is not supported, so X-Container-Sync-To would copy nothing. "
                            + "For an off-site copy, use X-Container-Replica-Gateway.");
        }
        if (headers.isTrue(VERSIONS_ENABLED)) {
            require(VERSIONING, VERSIONS_ENABLED);
        }
        requireFor(headers, "X-Container-Meta-Quota-Bytes", "container_quotas");
        requireFor(headers, "X-Container-Meta-Quota-Count", "container_quotas");
        requireFor(headers, "X-Container-Replica-Gateway", "replica_gateway");
    }

    /** An empty value removes a setting, which needs no filter. */
    private void requireFor(Headers headers, String prefix, String capability) {
        headers.forEach((name, value) -> {
            if (name.startsWith(prefix) && !value.isEmpty()) {
                require(capability, prefix);
            }
        });
    }

    private void require(String capability, String asked) {
        if (!context.capabilities().all().containsKey(capability)) {
            throw new HttpError(
                    400, asked + " needs " + capability + ", which is off in this cluster; /info lists what is on.");
        }
    }

    private static boolean isSet(Headers headers, String name) {
        return !headers.get(name, "").isEmpty();
    }
}
