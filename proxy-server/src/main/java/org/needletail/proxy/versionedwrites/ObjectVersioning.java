package org.needletail.proxy.versionedwrites;

import java.io.IOException;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Metadata;
import org.needletail.common.TimestampSource;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.transport.Handler;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** The object versioning API. Every version is an object in a hidden container, and the object is a link to one. */
final class ObjectVersioning implements Handler {
    private final FilterContext context;
    private final Handler next;
    private final TimestampSource timestamps;
    private final VersionedContainers containers;

    ObjectVersioning(FilterContext context, TimestampSource timestamps) {
        this.context = context;
        this.next = context.next();
        this.timestamps = timestamps;
        this.containers = new VersionedContainers(context);
    }

    @Override
    public Response handle(Request request) throws IOException {
        ApiPath path = VersionedWrites.pathOf(context, request).orElse(null);
        if (path == null || request.is("OPTIONS")) {
            return next.handle(request);
        }
        if (path.isAccount()) {
            return request.is("GET")
                    ? AccountListing.read(next, request, path, context.constraints())
                    : next.handle(request);
        }
        if (path.isContainer()) {
            return containers.handle(request, path);
        }
        Metadata settings = VersionedWrites.settingsFor(context, request, path);
        ApiPath hidden = VersionedContainers.hiddenOf(settings, path).orElse(null);
        boolean enabled = settings.isTrue(VersionedContainers.STORED_ENABLED);
        String id = Version.idIn(request);
        if (hidden != null && (!id.isEmpty() || !VersionedWrites.isStrong(context, path))) {
            VersionedWrites.refuseIfMatch(request, path);
        }
        if (hidden != null && request.headers().has(VersionHistory.S3_RULES)) {
            Optional<Response> answer = byS3Rules(request, path, id, hidden, enabled);
            if (answer.isPresent()) {
                return answer.get();
            }
        }
        if (!id.isEmpty()) {
            return byId(request, path, id, hidden, enabled);
        }
        if (hidden == null) {
            return next.handle(request);
        }
        return switch (request.method()) {
            case "GET", "HEAD" -> new VersionReader(next, request, path).current(hidden);
            case "POST" -> writer(request, path, hidden).post();
            case "PUT" -> enabled ? writer(request, path, hidden).put(timestamps) : unversioned(request, path, hidden);
            case "DELETE" ->
                enabled ? writer(request, path, hidden).delete(timestamps, false) : unversioned(request, path, hidden);
            default -> next.handle(request);
        };
    }

    /** Empty where they are Swift's. */
    private Optional<Response> byS3Rules(Request request, ApiPath path, String id, ApiPath hidden, boolean enabled)
            throws IOException {
        Supplier<VersionStack> stack = () -> new VersionStack(context, request, path, hidden, timestamps);
        if (id.equals(Version.NULL_ID)) {
            return Optional.of(
                    request.isRead() ? stack.get().readNull() : stack.get().removeNull());
        }
        if (!id.isEmpty() && (request.isRead() || request.is("DELETE"))) {
            Version version = Version.withId(path.objectName().object(), id).orElseThrow(() -> new HttpError(400));
            return Optional.of(
                    request.isRead() ? stack.get().read(version) : stack.get().remove(version));
        }
        if (enabled || request.isRead()) {
            return Optional.empty();
        }
        return Optional.of(stack.get()
                .replaceNull(write -> write.is("PUT")
                        ? unversioned(write, path, hidden)
                        : writer(write, path, hidden).delete(timestamps, true)));
    }

    private Response unversioned(Request request, ApiPath path, ApiPath hidden) throws IOException {
        return request.headers().has(Http.IF_MATCH)
                ? writer(request, path, hidden).writeUnversioned()
                : next.handle(request);
    }

    private Response byId(Request request, ApiPath path, String id, @Nullable ApiPath hidden, boolean enabled)
            throws IOException {
        if (request.is("POST")) {
            throw HttpError.html(400, "POST to a specific version is not allowed");
        }
        if (id.equals(Version.NULL_ID) && !request.is("PUT")) {
            if (hidden != null && enabled && request.is("DELETE")) {
                VersionedWrites.authorizeDeleteIn(hidden.containerName(), request, path);
            }
            return request.isRead() ? new VersionReader(next, request, path).unversioned() : next.handle(request);
        }
        if (hidden == null) {
            // Whether a container keeps versions is not for strangers to learn.
            Authorizer.check(request, path);
            throw HttpError.html(400, "version-aware operations require that the container is versioned");
        }
        Version version = Version.withId(path.objectName().object(), id)
                .orElseThrow(() -> HttpError.html(400, "Invalid version parameter"));
        return switch (request.method()) {
            case "GET", "HEAD" -> new VersionReader(next, request, path).stored(version.pathIn(hidden), id);
            case "PUT" -> writer(request, path, hidden).restore(version, enabled, timestamps);
            case "DELETE" -> writer(request, path, hidden).delete(version, id);
            default -> next.handle(request);
        };
    }

    private VersionWriter writer(Request request, ApiPath path, ApiPath hidden) {
        Authorizer.check(request, path);
        return new VersionWriter(context, request, path, hidden);
    }
}
