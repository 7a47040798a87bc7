package org.needletail.proxy.versionedwrites;

import java.io.IOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.InfoLookup;
import org.needletail.common.Metadata;
import org.needletail.common.Urls;
import org.needletail.common.conf.Policy;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Requests for a container: keeps its hidden twin in step with it, and shows the two as one. */
final class VersionedContainers {
    static final String STORED_ENABLED = "X-Container-Sysmeta-Versions-Enabled";

    static final String ENABLED = "X-Versions-Enabled";
    private static final String STORED_HIDDEN = "X-Container-Sysmeta-Versions-Container";
    private static final String POLICY = "X-Storage-Policy";
    static final String BYTES_USED = "X-Container-Bytes-Used";

    private final FilterContext context;
    private final Handler next;

    VersionedContainers(FilterContext context) {
        this.context = context;
        this.next = context.next();
    }

    /** Where a container with these headers has its versions, if versioning was ever on. */
    static Optional<ApiPath> hiddenOf(Metadata settings, ApiPath path) {
        String name = Urls.unquote(settings.get(STORED_HIDDEN, ""));
        return name.isEmpty() ? Optional.empty() : Optional.of(path.toContainer(name));
    }

    Response handle(Request request, ApiPath path) throws IOException {
        var mover = new VersionCopier(next, request, true);
        if (request.isRead()) {
            return read(request, path, mover);
        }
        if (request.is("DELETE")) {
            return delete(request, path, mover);
        }
        if ((request.is("PUT") || request.is("POST")) && request.headers().has(ENABLED)) {
            return configure(request, path, mover);
        }
        return next.handle(request);
    }

    private Response read(Request request, ApiPath path, VersionCopier mover) throws IOException {
        Response response = next.handle(request);
        if (!response.isSuccess()) {
            return response;
        }
        Headers headers = response.headers().set(ENABLED, response.headers().get(STORED_ENABLED));
        ApiPath hidden = hiddenOf(headers, path).orElseGet(() -> hiddenFor(path));
        if (headers.has(STORED_HIDDEN)) {
            try (Response versions = next.respond(mover.request("HEAD", hidden))) {
                headers.set(
                        BYTES_USED,
                        headers.number(BYTES_USED).orElse(0)
                                + versions.headers().number(BYTES_USED).orElse(0));
            }
        }
        if (request.is("HEAD")) {
            return response;
        }
        var listing =
                new VersionListing(mover, path, hidden, context.constraints().containerListingLimit());
        return request.query().has("versions") ? listing.ofVersions(response) : listing.ofObjects(response);
    }

    private Response delete(Request request, ApiPath path, VersionCopier mover) throws IOException {
        InfoLookup present = VersionedWrites.presentSettings(context, request, path);
        Metadata settings = present.metadata();
        Optional<ApiPath> hidden = hiddenOf(settings, path);
        if (hidden.isEmpty()) {
            return next.handle(request);
        }
        deleteHidden(hidden.get(), mover);
        Response response = Subrequests.call(next, request);
        if (!response.isSuccess() && response.status() != 404) {
            // It holds objects from before versioning, or its nodes failed. It stays, and must go on working.
            createHidden(hidden.get(), policyOf(present).map(Policy::name).orElse(null), mover)
                    .close();
        }
        return response;
    }

    private Response createHidden(ApiPath hidden, @Nullable String policy, VersionCopier mover) throws IOException {
        Request create = mover.request("PUT", hidden);
        create.headers().set(POLICY, policy);
        return Subrequests.call(next, create);
    }

    private static void deleteHidden(ApiPath hidden, VersionCopier mover) throws IOException {
        Response response = mover.call("DELETE", hidden);
        if (response.status() == 409) {
            throw HttpError.html(409, "Delete all versions before deleting container.");
        }
        if (!response.isSuccess() && response.status() != 404) {
            throw HttpError.html(500, "Error deleting versioned container");
        }
    }

    private Response configure(Request request, ApiPath path, VersionCopier mover) throws IOException {
        InfoLookup present = VersionedWrites.presentSettings(context, request, path);
        Metadata settings = present.metadata();
        if (!(settings.get(ArchiveModes.STORED_LOCATION, "") + settings.get(ArchiveModes.STACK, "")).isEmpty()) {
            throw cannotEnable("that is already using the legacy versioned writes feature");
        }
        if (!settings.get("X-Container-Sync-To", "").isEmpty()) {
            throw cannotEnable("configured as source of container syncing");
        }
        boolean enable = request.headers().isTrue(ENABLED);
        request.headers().set(STORED_ENABLED, enable ? "True" : "False");
        if (!enable) {
            return next.handle(request);
        }
        ApiPath hidden = hiddenFor(path);
        Response created = createHidden(hidden, policyName(request, present), mover);
        if (!created.isSuccess() && created.status() != 409) {
            return created.status() < 500 ? created : Response.text(500, "Error enabling object versioning");
        }
        request.headers().set(STORED_HIDDEN, Urls.quote(hidden.containerName()));
        Response response = Subrequests.call(next, request);
        // After a 5xx some replicas may have the setting, and they need the container.
        if (response.status() / 100 == 4 && !settings.has(STORED_HIDDEN)) {
            mover.call("DELETE", hidden).close();
        }
        return response;
    }

    /** Versions have their container's policy. Null for the default. */
    private @Nullable String policyName(Request request, InfoLookup container) {
        Optional<Policy> present = policyOf(container);
        if (present.filter(Policy::deprecated).isPresent()) {
            throw cannotEnable("that uses a deprecated storage policy");
        }
        return present.map(Policy::name)
                .orElse(request.is("PUT") ? request.headers().get(POLICY) : null);
    }

    private Optional<Policy> policyOf(InfoLookup container) {
        return Optional.ofNullable(container.info())
                .flatMap(info ->
                        context.environment().cluster().conf().policies().byIndex(info.policy()));
    }

    private static ApiPath hiddenFor(ApiPath path) {
        return path.toContainer(Version.CONTAINER_PREFIX + path.container());
    }

    private static HttpError cannotEnable(String which) {
        return HttpError.html(400, "Cannot enable object versioning on a container " + which + ".");
    }
}
