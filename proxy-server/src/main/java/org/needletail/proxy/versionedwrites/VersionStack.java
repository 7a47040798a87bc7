package org.needletail.proxy.versionedwrites;

import java.io.IOException;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import org.needletail.common.Timestamp;
import org.needletail.common.TimestampSource;
import org.needletail.node.server.Backend;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.transport.Handler;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/**
 * One request under S3's rules, where they differ from Swift's: an object keeps the id {@code null} when it is replaced,
 * there is only one version with that id, and removing the newest version uncovers the one before it.
 */
final class VersionStack {
    private static final int MAX_ROUNDS = 32;

    private final FilterContext context;
    private final Request request;
    private final ApiPath path;
    private final ApiPath hidden;
    private final String object;
    private final TimestampSource timestamps;
    private final VersionCopier mover;
    private final VersionHistory history;

    VersionStack(FilterContext context, Request request, ApiPath path, ApiPath hidden, TimestampSource timestamps) {
        Authorizer.check(request, path);
        this.context = context;
        this.request = request;
        this.path = path;
        this.hidden = hidden;
        this.timestamps = timestamps;
        object = path.objectName().object();
        mover = new VersionCopier(context.next(), request, true);
        history = VersionHistory.of(context, path);
    }

    /** The answer has the id under which the version is stored. */
    Response readNull() throws IOException {
        var reader = new VersionReader(context.next(), request, path);
        if (Version.isUnversioned(current())) {
            return reader.unversioned();
        }
        Optional<Version> stored = newestNull();
        return stored.isEmpty()
                ? Response.of(404)
                : reader.stored(stored.get().pathIn(hidden), stored.get().id());
    }

    Response read(Version version) throws IOException {
        Response stored = new VersionReader(context.next(), request, path).stored(version.pathIn(hidden), version.id());
        try {
            if (stored.headers().has(VersionHistory.WAS_NULL) && isCopyOf(current(), version)) {
                stored.close();
                return Response.of(404);
            }
            return stored;
        } catch (RuntimeException e) {
            stored.close();
            throw e;
        }
    }

    private boolean isCopyOf(Response current, Version version) {
        return Version.isUnversioned(current) && version.equals(Version.copyOf(path, current));
    }

    /** A PUT or DELETE while versioning is suspended. It takes the place of the version {@code null}. */
    Response replaceNull(Handler write) throws IOException {
        Response current = current();
        Optional<Version> old =
                newestNull().filter(stored -> !Version.isUnversioned(current) || isCopyOf(current, stored));
        Response response = write.handle(request);
        if (old.isPresent() && (response.isSuccess() || response.headers().has(Version.ID_HEADER))) {
            // If it stays, as for its protection, it is listed under its timestamp.
            mover.call("DELETE", old.get().pathIn(hidden)).close();
        }
        return response;
    }

    Response removeNull() throws IOException {
        Subrequests.authorize(request, "DELETE", new Version(object, Timestamp.ZERO).pathIn(hidden));
        for (int round = 0; round < MAX_ROUNDS; round++) {
            Response current = current();
            if (!Version.isUnversioned(current)) {
                Optional<Version> stored = newestNull();
                return stored.isEmpty() ? Response.of(204) : remove(stored.get());
            }
            mover.checkUnprotected(current);
            ApiPath copy = Version.copyOf(path, current).pathIn(hidden);
            if (head(copy).isSuccess()) {
                var _ = known(mover.call("DELETE", copy));
            }
            Optional<VersionHistory.StoredVersion> below =
                    history.first(object, other -> !isCopyOf(current, other.version()));
            if (uncover(below, current)) {
                if (below.isPresent() && !exists(below.get().version())) {
                    stepBackFrom(below.get().version());
                }
                return Response.of(204);
            }
        }
        throw contended();
    }

    /** The answer has the type of what was removed. Repeating a removal that was cut short finishes it. */
    Response remove(Version version) throws IOException {
        ApiPath stored = version.pathIn(hidden);
        Subrequests.authorize(request, "DELETE", stored);
        Response target = head(stored);
        if (target.isSuccess()) {
            mover.checkUnprotected(target);
            stepBackFrom(version);
            var _ = known(mover.call("DELETE", stored));
        }
        // Whoever has removed a later version meanwhile may have linked this one.
        if (target.isSuccess() || current().isSuccess()) {
            stepBackFrom(version);
        }
        return Response.of(204)
                .header(
                        Backend.CONTENT_TYPE,
                        target.isSuccess() ? target.headers().get(Http.CONTENT_TYPE) : null);
    }

    /** If the object shows this version, or is absent with nothing newer, it is made to show the one before. */
    private void stepBackFrom(Version top) throws IOException {
        Set<Version> gone = new HashSet<>(Set.of(top));
        for (int round = 0; round < MAX_ROUNDS; round++) {
            Response current = current();
            boolean isAbsent = current.status() == 404;
            if (!isAbsent
                    && Version.linkedBy(current.headers(), path, hidden)
                            .filter(gone::contains)
                            .isEmpty()) {
                return;
            }
            Optional<VersionHistory.StoredVersion> below = history.first(
                    object,
                    other -> !gone.contains(other.version())
                            && (isAbsent || top.time().isAfter(other.time())));
            if (isAbsent
                    && below.filter(other -> !other.isMarker() && top.time().isAfter(other.time()))
                            .isEmpty()) {
                return;
            }
            var _ = uncover(below, current);
            if (below.isPresent() && !exists(below.get().version())) {
                gone.add(below.get().version());
            }
        }
        throw contended();
    }

    /** Points the object at that version, or for none or a marker deletes it. False if either has changed meanwhile. */
    private boolean uncover(Optional<VersionHistory.StoredVersion> below, Response current) throws IOException {
        Optional<Version> shown =
                below.filter(version -> !version.isMarker()).map(VersionHistory.StoredVersion::version);
        Request write = mover.request(shown.isPresent() ? "PUT" : "DELETE", path);
        if (VersionedWrites.isStrong(context, path)) {
            VersionConditions.requireUnchanged(write, current);
        }
        Response response;
        if (shown.isEmpty()) {
            response = Subrequests.call(context.next(), write);
        } else {
            Response described = head(shown.get().pathIn(hidden));
            if (!described.isSuccess()) {
                return false;
            }
            response = new VersionWriter(context, write, path, hidden)
                    .link(shown.get(), described.headers(), timestamps.next());
        }
        return response.status() != 409
                && response.status() != 412
                && known(response).isSuccess();
    }

    private Optional<Version> newestNull() throws IOException {
        return history.first(object, VersionHistory.StoredVersion::wasNull).map(VersionHistory.StoredVersion::version);
    }

    private boolean exists(Version version) {
        return head(version.pathIn(hidden)).isSuccess();
    }

    private Response current() {
        return head(path);
    }

    private Response head(ApiPath stored) {
        return known(mover.read("HEAD", stored).withoutBody());
    }

    private static Response known(Response response) {
        if (!response.isSuccess() && response.status() != 404) {
            throw new HttpError(response);
        }
        return response;
    }

    private static HttpError contended() {
        return new HttpError(503, "Other requests keep changing the object's versions.");
    }
}
