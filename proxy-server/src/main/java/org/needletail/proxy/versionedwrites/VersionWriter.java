package org.needletail.proxy.versionedwrites;

import java.io.IOException;
import java.util.Objects;
import java.util.Optional;
import org.needletail.common.Md5;
import org.needletail.common.Timestamp;
import org.needletail.common.TimestampSource;
import org.needletail.common.Urls;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.lifepoints.Retention;
import org.needletail.node.server.Backend;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.ExpiryHeaders;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.pipeline.ListedEtag;
import org.needletail.proxy.pipeline.Protection;
import org.needletail.proxy.pipeline.RequestChecks;
import org.needletail.proxy.pipeline.SettingsCheck;
import org.needletail.proxy.pipeline.SloHeaders;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.proxy.symlink.Link;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.ranges.ConditionalHeaders;

/** One change to an object whose container keeps versions. The right to change that object is checked already. */
final class VersionWriter {
    /** Racing writers that must pass one timestamp spread their ids over 32 ms. Of two that get the same, one is refused. */
    private static final int ID_SPREAD = 5;

    private static final int MAX_UNLINKS = 5;

    private final FilterContext context;
    private final Handler next;
    private final Request request;
    private final ApiPath path;
    private final ApiPath hidden;
    private final VersionCopier mover;

    VersionWriter(FilterContext context, Request request, ApiPath path, ApiPath hidden) {
        this.context = context;
        this.next = context.next();
        this.request = request;
        this.path = path;
        this.hidden = hidden;
        this.mover = new VersionCopier(next, request, true);
    }

    /** Stores the body as a new version, then points the object at it. */
    Response put(TimestampSource timestamps) throws IOException {
        var settings = new SettingsCheck(
                context.infoCache(),
                request,
                path,
                context.infoCache().get(path.key()).require());
        Response seen = lookBeforeReplacing();
        Version version = nextVersion(seen, timestamps);
        Request put = redirectedTo(version).with(SettingsCheck.class, settings);
        put.headers().set(Backend.TIMESTAMP, version.time().internal()).set(Backend.KEEP_TIMESTAMP, "true");
        boolean describesItself =
                put.contentLength().isPresent() && !put.headers().has(Link.TARGET);
        Response stored = requireStored(Subrequests.call(next, put));
        Headers described =
                describesItself ? put.headers().set(Http.ETAG, stored.headers().get(Http.ETAG)) : head(version);
        String type = described.get(Http.CONTENT_TYPE, "").split(";", 2)[0];
        described.set(Http.CONTENT_TYPE, type.isEmpty() ? "application/octet-stream" : type);
        try {
            keepIfUnversioned(seen);
        } catch (HttpError refused) {
            takeBack(version);
            throw refused;
        }
        Response linked = link(version, described, version.time());
        if (linked.status() / 100 == 4) {
            // The PUT is refused, say for If-None-Match, so it leaves no version.
            takeBack(version);
        }
        return VersionConditions.lostRace(request, linked);
    }

    /** A refusal says that nothing has changed. */
    private void takeBack(Version version) throws IOException {
        Response removed = mover.call("DELETE", version.pathIn(hidden));
        if (!removed.isSuccess() && removed.status() != 404) {
            throw new HttpError(
                    503, "Another write came first, and this one stays as the older version " + version.id() + ".");
        }
    }

    /** While versioning is suspended, the object may still be a link. */
    Response writeUnversioned() throws IOException {
        checkIfMatch(mover.read("HEAD", path).withoutBody());
        return VersionConditions.lostRace(request, next.handle(request));
    }

    /** Turns {@code If-Match}, which is about the current version, into the condition that its link is not replaced meanwhile. */
    private void checkIfMatch(Response object) throws IOException {
        String etags = VersionConditions.takeIfMatch(request);
        if (!etags.isEmpty()) {
            Optional<Version> version = object.status() == 404 ? Optional.empty() : linkedVersion(require(object));
            VersionConditions.requireMatch(
                    request,
                    etags,
                    require(
                                    version.isEmpty()
                                            ? object
                                            : mover.read("HEAD", version.get().pathIn(hidden))
                                                    .withoutBody())
                            .headers());
            VersionConditions.requireUnchanged(request, object);
        }
    }

    /** Later than the object's last change, whatever this proxy's clock says, so that versions are listed in their order. */
    private Version nextVersion(Response seen, TimestampSource timestamps) {
        Timestamp lastChange = seen.isSuccess()
                ? VersionCopier.timeOf(seen)
                : seen.headers().timestamp(Backend.CHANGED_AT).orElse(Timestamp.ZERO);
        Timestamp now = timestamps.next();
        return versionAt(now.ticks() > lastChange.ticks() ? now : lastChange.overtake(ID_SPREAD));
    }

    /** Makes an older version the current one. */
    Response restore(Version version, boolean enabled, TimestampSource timestamps) throws IOException {
        RequestChecks.requireNoBody(request, "PUT version-id");
        Headers described = head(version);
        if (VersionCopier.DELETE_MARKER.equals(described.get(Http.CONTENT_TYPE))) {
            throw new HttpError(
                    400, "That version is a delete marker, which cannot be restored. DELETE the object instead.");
        }
        if (enabled) {
            keepIfUnversioned(lookBeforeReplacing());
        }
        return link(version, described, timestamps.next());
    }

    /** Metadata goes to the current version, and expiry to the link alone. */
    Response post() throws IOException {
        if (request.headers().has(Retention.HEADER)) {
            checkSameManifest();
        }
        // An object from before versioning has no version to outlive it.
        if (ExpiryHeaders.arePosted(request) && currentVersion().isEmpty()) {
            VersionedWrites.authorizeDeleteIn(hidden.containerName(), request, path);
        }
        Response response = Subrequests.call(next, request);
        Optional<Version> current = linkedVersion(response);
        return current.isPresent() ? next.handle(redirectedTo(current.get())) : response;
    }

    /** A protected version would refuse another manifest only after its link had taken the lifepoints, for good. */
    private void checkSameManifest() throws IOException {
        Optional<Version> current = currentVersion();
        if (current.isPresent()) {
            Headers version = head(current.get());
            String header = MetadataKeys.DYNAMIC_LARGE_OBJECT;
            if (!Objects.equals(version.get(header), request.headers().get(header))) {
                Protection.checkOverwrite(version);
            }
        }
    }

    /** Records the deletion as a version, and removes the link. With {@code asNull} the marker takes the place of an object without a version. */
    Response delete(TimestampSource timestamps, boolean asNull) throws IOException {
        Response seen = lookBeforeReplacing();
        if (!asNull) {
            keepIfUnversioned(seen);
        }
        Version marker = nextVersion(seen, timestamps);
        Request put = mover.deleteMarker(marker.pathIn(hidden));
        if (asNull) {
            VersionHistory.markAsNull(put.headers(), Md5.OF_NOTHING);
        }
        put.headers().set(Backend.TIMESTAMP, marker.time().internal()).set(Backend.KEEP_TIMESTAMP, "true");
        require(Subrequests.call(next, put));
        request.headers().set(Backend.TIMESTAMP, marker.time().internal());
        Response response = Subrequests.call(next, request);
        if (response.isSuccess() || response.status() == 404) {
            return response.header(Version.ID_HEADER, marker.id());
        }
        if (response.status() < 500) {
            takeBack(marker);
        }
        return VersionConditions.lostRace(request, response);
    }

    /** Removes a version for good, and first the link if it points there. */
    Response delete(Version version, String id) throws IOException {
        ApiPath stored = version.pathIn(hidden);
        Subrequests.authorize(request, "DELETE", stored);
        Response target = mover.read("HEAD", stored).withoutBody();
        if (target.status() != 404) {
            mover.checkUnprotected(require(target));
        }
        Optional<Version> current = unlink(version);
        return mover.call("DELETE", stored)
                .header(Version.ID_HEADER, id)
                .header("X-Object-Current-Version-Id", current.map(Version::id).orElse(Version.NULL_ID));
    }

    /** Removes the link if it points at this version, but none that has replaced it meanwhile. Gives the current version. */
    private Optional<Version> unlink(Version version) throws IOException {
        for (int round = 0; round < MAX_UNLINKS; round++) {
            Response object = mover.read("HEAD", path).withoutBody();
            Optional<Version> current = object.status() == 404 ? Optional.empty() : linkedVersion(require(object));
            if (!current.equals(Optional.of(version))) {
                return current;
            }
            if (VersionedWrites.isStrong(context, path)) {
                VersionConditions.requireUnchanged(request, object);
            }
            Response unlinked = Subrequests.call(next, request);
            if (unlinked.status() != 409 && unlinked.status() != 412) {
                require(unlinked);
                return Optional.empty();
            }
        }
        throw new HttpError(409);
    }

    /** Refuses a write that may not replace what is there. */
    private Response lookBeforeReplacing() throws IOException {
        Response current = mover.read("HEAD", path).withoutBody();
        checkIfMatch(current);
        if (current.status() != 404) {
            require(current);
            // The link's PUT would refuse too, but a version that is protected could not be taken back then.
            if (request.is("PUT")
                    && ConditionalHeaders.matchesAnything(request.headers().get(Http.IF_NONE_MATCH, ""))) {
                throw new HttpError(412);
            }
            mover.checkUnprotected(current);
        }
        return current;
    }

    /** An object from a time without versioning becomes a version before anything replaces it. */
    private void keepIfUnversioned(Response seen) throws IOException {
        if (!Version.isUnversioned(seen)) {
            return;
        }
        try (Response current = mover.read("GET", path)) {
            if (current.status() == 404 || !Version.isUnversioned(require(current))) {
                return;
            }
            boolean isOfS3 = request.headers().has(VersionHistory.S3_RULES)
                    || current.headers().has(MetadataKeys.S3_ACL);
            Request copy = mover.copyOf(
                    current,
                    (isOfS3 ? Version.copyOf(path, current) : versionAt(VersionCopier.timeOf(current))).pathIn(hidden));
            if (isOfS3) {
                VersionHistory.markAsNull(copy.headers(), current.headers().get(Http.ETAG, ""));
            }
            requireStored(Subrequests.call(next, copy));
        }
    }

    /** The client's request, trusted for this version alone: a symlink's target is still checked as the client. */
    private Request redirectedTo(Version version) {
        ApiPath stored = version.pathIn(hidden);
        Authorizer forVersion = (asking, asked) -> asked.equals(stored)
                ? Authorizer.Role.OWNER
                : Authorizer.check(
                        asking.with(
                                Authorizer.class,
                                request.attribute(Authorizer.class).orElse(null)),
                        asked);
        Headers headers = request.headers()
                .select(name -> !name.equals(MetadataKeys.DELETE_AT)
                        && !name.equals("X-Delete-After")
                        && !name.equals(Backend.BASE))
                .set(Backend.ALLOW_RESERVED_NAMES, "true");
        return request.withPath(stored.path()).withHeaders(headers).with(Authorizer.class, forVersion);
    }

    Response link(Version version, Headers described, Timestamp time) throws IOException {
        Request put = request.withBody(new byte[0]);
        String etag = described.get(Http.ETAG, "");
        put.headers()
                .removeIf(name -> SloHeaders.isStored(name)
                        || name.equals(MetadataKeys.S3_OWNS_PARTS)
                        || name.equals(MetadataKeys.DYNAMIC_LARGE_OBJECT))
                .set(Http.ETAG, null)
                .set("X-Detect-Content-Type", null)
                // The link lasts as its version does.
                .set(Retention.HEADER, described.get(Retention.HEADER))
                .set(Http.ALLOW, described.get(Http.ALLOW))
                .set(Http.CONTENT_TYPE, described.get(Http.CONTENT_TYPE))
                .set(
                        ListedEtag.HEADER,
                        SloHeaders.listedEtag(SloHeaders.isManifest(described) ? etag : Md5.OF_NOTHING, described))
                // The offset is Swift's: a link is never taken for the version that it points at.
                .set(Backend.TIMESTAMP, new Timestamp(time.ticks(), 1).internal());
        // A chain of static links agrees on the ETag at its end.
        Link.Pin pin = Link.storedIn(described)
                .map(Link::pin)
                .orElseGet(() -> new Link.Pin(etag, SloHeaders.wholeSize(described)));
        new Link(Urls.quote(hidden.container() + "/" + version.storedName()), null, pin)
                .storeToVersionIn(put.headers());
        Response response = Subrequests.call(next, put);
        return response.isSuccess()
                ? response.header(Http.ETAG, etag).header(Version.ID_HEADER, version.id())
                : response;
    }

    private Headers head(Version version) throws IOException {
        Response head = mover.read("HEAD", version.pathIn(hidden)).withoutBody();
        if (head.status() == 404 && context.infoCache().get(hidden.key()).exists()) {
            throw new HttpError(404, "The specified version does not exist");
        }
        return requireStored(head).headers();
    }

    private Optional<Version> currentVersion() throws IOException {
        Response object = mover.read("HEAD", path).withoutBody();
        return object.status() == 404 ? Optional.empty() : linkedVersion(require(object));
    }

    private Optional<Version> linkedVersion(Response object) {
        return Version.linkedBy(object.headers(), path, hidden);
    }

    private Version versionAt(Timestamp time) {
        return new Version(path.objectName().object(), time);
    }

    private static Response requireStored(Response response) throws IOException {
        if (response.status() == 404) {
            throw new HttpError(
                    500, "The versions container does not exist. You may want to re-enable object versioning.");
        }
        return require(response);
    }

    private static Response require(Response response) throws IOException {
        if (response.isSuccess()) {
            return response;
        }
        if (response.status() == 404 || response.status() >= 500) {
            throw new HttpError(response.status() == 404 ? 412 : 503);
        }
        throw new HttpError(response.buffered(1 << 16));
    }
}
