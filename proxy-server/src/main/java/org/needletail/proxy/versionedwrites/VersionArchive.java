package org.needletail.proxy.versionedwrites;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.UploadName;
import org.needletail.cluster.wire.Reserver;
import org.needletail.common.ObjectName;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.common.TimestampSource;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.node.server.Backend;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.ArchiveLifepoints;
import org.needletail.proxy.pipeline.JsonListing;
import org.needletail.proxy.pipeline.ListedEtag;
import org.needletail.proxy.pipeline.Protection;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.proxy.spool.ReplayableBody;
import org.needletail.proxy.symlink.Link;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.ranges.ConditionalHeaders;
import org.needletail.transport.stream.Body;

/** One object's older copies in an archive container, named {@code <length in hex><name>/<timestamp>}.
 *
 * @param isGuarded whether a write begins again rather than replace an object that has come since the look at it
 */
record VersionArchive(VersionCopier mover, ApiPath object, String container, boolean isGuarded) {
    private static final int MAX_ROUNDS = 32;

    private record Copy(ApiPath path, boolean isDeleteMarker, String etag) {}

    /** Thrown by a step that finds the object replaced since the look at it. */
    private static final class Overtaken extends IOException {}

    private interface Round {
        Response run() throws IOException;
    }

    private static Response inRounds(Round round, BooleanSupplier mayRepeat) throws IOException {
        for (int count = 0; ; count++) {
            try {
                return round.run();
            } catch (Overtaken e) {
                if (count == MAX_ROUNDS || !mayRepeat.getAsBoolean()) {
                    return Response.text(
                            503,
                            "Another write came first, and would have left no copy in the archive; send this one again.");
                }
                Reserver.backOff(count);
            }
        }
    }

    Response overwrite() throws IOException {
        Request put = mover.parent();
        if (!isGuarded) {
            return replace(put, pushCurrent());
        }
        try (var body = new ReplayableBody(put.body())) {
            return inRounds(
                    () -> replace(put.withHeaders(put.headers().copy()).withBody(body.fromStart()), pushCurrent()),
                    body::canReplay);
        }
    }

    Response deleteWithMarker(TimestampSource timestamps) throws IOException {
        Response deleted = inRounds(() -> replace(mover.parent(), pushCurrent()), () -> true);
        if (deleted.isSuccess() || deleted.status() == 404) {
            ApiPath marker = pathAt(timestamps.next());
            require(store(mover.deleteMarker(marker), marker));
        }
        return deleted;
    }

    /** Before the archive changes. */
    private void checkReplaceable(Response current) {
        Headers asked = mover.parent().headers();
        if (mover.parent().is("PUT")
                ? ConditionalHeaders.matchesAnything(asked.get(Http.IF_NONE_MATCH, ""))
                : asked.has(MetadataKeys.IF_DELETE_AT)
                        && asked.timestamp(MetadataKeys.IF_DELETE_AT)
                                .filter(due -> current.headers()
                                        .timestamp(MetadataKeys.DELETE_AT)
                                        .equals(Optional.of(due)))
                                .isEmpty()) {
            throw new HttpError(412);
        }
        mover.checkUnprotected(current);
    }

    /** Gives what it has found, without the body. */
    private Response pushCurrent() throws IOException {
        try (Response current = mover.read("GET", object)) {
            if (exists(current)) {
                checkReplaceable(current);
                keepParts(current.headers());
                ApiPath copy = pathAt(VersionCopier.timeOf(current));
                Response stored = store(mover.copyOf(current, copy), copy);
                if (stored.status() != 403 || !isArchived(current, copy)) {
                    require(stored);
                }
            }
            return current.withBody(Body.empty());
        }
    }

    /** The part collector cannot know every container that was ever an archive. */
    private void keepParts(Headers current) throws IOException {
        Optional<UploadName> upload = UploadName.parse(current.get(MetadataKeys.S3_OWNS_PARTS, ""));
        if (upload.isPresent()) {
            ObjectName mark = upload.get().keepMark();
            require(Subrequests.call(
                    mover.next(),
                    mover.request("PUT", object.toObject(mark.container(), mark.object()))
                            .withBody(new byte[0])));
        }
    }

    private Response replace(Request write, Response seen) throws IOException {
        if (!isGuarded) {
            return Subrequests.call(mover.next(), write);
        }
        if (write.is("DELETE") && seen.status() == 404) {
            return write.headers().has(MetadataKeys.IF_DELETE_AT)
                    ? Subrequests.call(mover.next(), write)
                    : Response.of(404);
        }
        VersionConditions.requireUnchanged(write, seen);
        boolean makesLink = write.headers().has(Link.TARGET);
        Response response = Subrequests.call(mover.next(), write);
        // A symlink with a bad target gets these statuses too.
        if ((response.status() == 409 || response.status() == 412) && !(makesLink && isAsSeen(seen))) {
            throw new Overtaken();
        }
        return response;
    }

    private boolean isAsSeen(Response seen) {
        return Objects.equals(
                mover.read("HEAD", object).withoutBody().headers().get(Backend.DATA_TIMESTAMP),
                seen.headers().get(Backend.DATA_TIMESTAMP));
    }

    private Response store(Request put, ApiPath copy) throws IOException {
        put.headers().set(ArchiveLifepoints.OWN, null).set(ArchiveLifepoints.GIVEN, null);
        Optional<ArchiveLifepoints> lifepoints = put.attribute(ArchiveLifepoints.class);
        return lifepoints.isPresent()
                ? lifepoints.get().store(put, copy, mover.next())
                : Subrequests.call(mover.next(), put);
    }

    /** A write that failed has left its copy, which cannot be written again if the archive protects it. */
    private boolean isArchived(Response current, ApiPath copy) {
        try (Response there = mover.read("HEAD", copy)) {
            return exists(there)
                    && there.headers()
                            .get(Http.ETAG, "")
                            .equals(current.headers().get(Http.ETAG));
        }
    }

    /** Puts the newest copy back in the object's place. Without one, the object is simply deleted. */
    Response pop() throws IOException {
        return inRounds(this::popOnce, () -> true);
    }

    private Response popOnce() throws IOException {
        Response current = mover.read("HEAD", object).withoutBody();
        if (exists(current)) {
            checkReplaceable(current);
        } else if (mover.parent().headers().has(MetadataKeys.IF_DELETE_AT)) {
            return replace(mover.parent(), current);
        }
        List<Copy> leftovers = new ArrayList<>();
        Response response = null;
        for (Copy copy = before(null); copy != null; copy = response == null ? before(copy) : null) {
            if (isCopyOf(current, copy)) {
                leftovers.add(copy);
            } else if (copy.isDeleteMarker) {
                // A marker, left from history mode, stands for absence: only when that is the present is it popped too.
                response = exists(current) ? replace(mover.parent(), current) : undelete(copy, current);
            } else if (restore(copy, current)) {
                response = mover.call("DELETE", copy.path);
            }
        }
        response = response != null ? response : replace(mover.parent(), current);
        for (Copy leftover : response.isSuccess() ? leftovers : List.<Copy>of()) {
            var _ = exists(mover.call("DELETE", leftover.path));
        }
        return response;
    }

    /** An overwrite that failed has left it. */
    private boolean isCopyOf(Response current, Copy copy) {
        return !copy.isDeleteMarker
                && copy.etag.equals(current.headers().get(Http.ETAG))
                && current.headers()
                        .timestamp(Backend.DATA_TIMESTAMP)
                        .flatMap(written -> Timestamp.tryParse(
                                        copy.path.objectName().object().substring(prefix().length()))
                                .filter(archived -> archived.ticks() >= written.ticks()))
                        .isPresent();
    }

    private Response undelete(Copy marker, Response current) throws IOException {
        for (Copy copy = before(marker); copy != null && !copy.isDeleteMarker; copy = before(copy)) {
            if (restore(copy, current)) {
                var _ = exists(mover.call("DELETE", copy.path));
                break;
            }
        }
        return mover.call("DELETE", marker.path);
    }

    /** False if the listing was behind, and the copy is gone. */
    private boolean restore(Copy copy, Response current) throws IOException {
        try (Response source = mover.read("GET", copy.path)) {
            if (!exists(source)) {
                return false;
            }
            // The copy is deleted afterwards, when a refusal would come too late for the object.
            Protection.checkOverwrite(source.headers());
            ArchiveLifepoints.takeOff(source.headers());
            require(replace(mover.copyOf(source, object), current));
            return true;
        }
    }

    /** The next older copy; for null, the newest. */
    private @Nullable Copy before(@Nullable Copy later) throws IOException {
        Query query = Query.parse("format=json&reverse=on&limit=1")
                .with("prefix", prefix())
                .with("marker", later == null ? null : later.path.object());
        try (Response listing = mover.next()
                .respond(mover.request("GET", object.toContainer(container)).withQuery(query))) {
            List<ObjectNode> rows = exists(listing) ? JsonListing.entries(listing) : List.of();
            return rows.isEmpty()
                    ? null
                    : new Copy(
                            object.toObject(
                                    container, rows.getFirst().path("name").asText()),
                            rows.getFirst().path("content_type").asText().equals(VersionCopier.DELETE_MARKER),
                            new ListedEtag(rows.getFirst().path("hash").asText()).etag());
        }
    }

    private String prefix() {
        String name = object.objectName().object();
        return "%03x%s/".formatted(Text.byteLength(name), name);
    }

    private ApiPath pathAt(Timestamp time) {
        return object.toObject(container, prefix() + time.internal());
    }

    private static boolean exists(Response response) {
        if (response.status() == 404) {
            return false;
        }
        require(response);
        return true;
    }

    private static void require(Response response) {
        if (!response.isSuccess()) {
            throw new HttpError(response.status() < 500 ? 412 : 503);
        }
    }
}
