package org.needletail.proxy.versionedwrites;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.needletail.common.Metadata;
import org.needletail.common.Text;
import org.needletail.common.TimestampSource;
import org.needletail.common.Urls;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.ExpiryHeaders;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.pipeline.RequestChecks;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** The older modes, {@code X-Versions-Location} (stack) and {@code X-History-Location}: their settings and dispatch. */
final class ArchiveModes implements Handler {
    static final String STACK = "X-Versions-Location";
    static final String STORED_LOCATION = "X-Container-Sysmeta-Versions-Location";

    private static final String HISTORY = "X-History-Location";
    private static final String STORED_MODE = "X-Container-Sysmeta-Versions-Mode";
    private static final String ALLOW = "allow_versioned_writes";

    private final FilterContext context;
    private final Handler next;
    private final TimestampSource timestamps;
    private final boolean allowed;
    /** Without the setting, a location that the container servers' {@code allow_versions} once stored still counts. */
    private final boolean configured;

    /** Whether {@code next} is the object versioning API. Without it, {@code version-id} means nothing. */
    private final boolean apiFollows;

    ArchiveModes(FilterContext context, Handler next, boolean apiFollows, TimestampSource timestamps) {
        this.apiFollows = apiFollows;
        this.context = context;
        this.next = next;
        this.timestamps = timestamps;
        allowed = context.conf().bool(ALLOW, false);
        configured = !context.conf().text(ALLOW, "").isEmpty();
        if (allowed) {
            List<String> flags = List.of(Text.lowerAscii(STACK), Text.lowerAscii(HISTORY));
            context.capabilities().announce("versioned_writes", Map.of("allowed_flags", flags));
        }
    }

    @Override
    public Response handle(Request request) throws IOException {
        ApiPath path = VersionedWrites.pathOf(context, request).orElse(null);
        if (path != null && path.isContainer()) {
            return container(request, path);
        }
        if (path != null
                && path.isObject()
                && (request.is("PUT") || request.is("DELETE") || ExpiryHeaders.arePosted(request))
                && (allowed || !configured)
                && !namesVersion(request)) {
            return write(request, path);
        }
        return next.handle(request);
    }

    /** Such a request is the API's to serve or refuse. A DELETE of the id {@code null} is a plain one. */
    private boolean namesVersion(Request request) {
        String id = Version.idIn(request);
        return apiFollows && !id.isEmpty() && !(request.is("DELETE") && id.equals(Version.NULL_ID));
    }

    private Response container(Request request, ApiPath path) throws IOException {
        if (request.is("PUT") || request.is("POST")) {
            toStoredForm(request.headers());
            if (!request.headers().get(STORED_LOCATION, "").isEmpty()) {
                requireNoVersions(request, path);
            }
        }
        Response response = next.handle(request);
        String location = response.headers().get(STORED_LOCATION, "");
        return location.isEmpty() || !allowed
                ? response
                : response.header(isHistory(response.headers()) ? HISTORY : STACK, location);
    }

    private void requireNoVersions(Request request, ApiPath path) {
        Metadata settings =
                VersionedWrites.presentSettings(context, request, path).metadata();
        if (VersionedContainers.hiddenOf(settings, path).isPresent()
                || (apiFollows && request.headers().isTrue(VersionedContainers.ENABLED))) {
            throw new HttpError(
                    400,
                    "Cannot set " + STACK + " or " + HISTORY
                            + " on a container that uses object versioning, even if that is suspended. Use another"
                            + " container.");
        }
    }

    private void toStoredForm(Headers headers) {
        String stack = headers.get(STACK, "");
        String history = headers.get(HISTORY, "");
        if (!stack.isEmpty() && !history.isEmpty()) {
            throw new HttpError(400, "Only one of x-versions-location or x-history-location may be specified");
        }
        String location = stack + history;
        if (!location.isEmpty()) {
            if (!allowed) {
                throw new HttpError(412, "Versioned Writes is disabled");
            }
            headers.set(STORED_LOCATION, RequestChecks.plainName("Container", location))
                    .set(STORED_MODE, stack.isEmpty() ? "history" : "stack")
                    .set(STACK, "");
        } else if (Stream.of(STACK, HISTORY)
                .anyMatch(name -> headers.has(name)
                        || !headers.get("X-Remove" + name.substring(1), "").isEmpty())) {
            headers.set(STORED_LOCATION, "").set(STORED_MODE, "").set(STACK, "");
        }
    }

    private Response write(Request request, ApiPath path) throws IOException {
        Metadata settings = VersionedWrites.settingsFor(context, request, path);
        String location = locationIn(settings, allowed).orElse(null);
        if (location == null) {
            return next.handle(request);
        }
        VersionedWrites.refuseIfMatch(request, path);
        if (request.is("POST")) {
            // The expirer archives nothing.
            if (isHistory(settings)) {
                VersionedWrites.authorizeDeleteIn(location, request, path);
            }
            return next.handle(request);
        }
        Authorizer.check(request, path);
        var archive = new VersionArchive(
                new VersionCopier(next, request, false), path, location, VersionedWrites.isStrong(context, path));
        if (request.is("PUT")) {
            return archive.overwrite();
        }
        return isHistory(settings) ? archive.deleteWithMarker(timestamps) : archive.pop();
    }

    /** The archive container of one with these settings. Without {@code allowed}, only a container server's own counts. */
    static Optional<String> locationIn(Metadata settings, boolean allowed) {
        String stored = allowed ? settings.get(STORED_LOCATION, "") : "";
        return Optional.of(Urls.unquote(stored.isEmpty() ? settings.get(STACK, "") : stored)
                        .split("/", 2)[0])
                .filter(location -> !location.isEmpty());
    }

    static boolean isHistory(Metadata settings) {
        return "history".equals(settings.get(STORED_MODE));
    }
}
