package org.needletail.proxy.versionedwrites;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.ArchiveLifepoints;
import org.needletail.proxy.pipeline.JsonListing;
import org.needletail.proxy.pipeline.Protection;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;

/** One object's older copies in an archive container, named {@code <length in hex><name>/<timestamp>}.
 *
 * @param isGuarded whether a write fails rather than replace an object that has come since the look at it
 */
record VersionArchive(VersionCopier mover, ApiPath object, String container, boolean isGuarded) {
    private record Copy(ApiPath path, boolean isDeleteMarker) {}

    Response overwrite() throws IOException {
        return replace(mover.parent(), pushCurrent());
    }

    Response deleteWithMarker(Timestamp now) throws IOException {
        Response current = pushCurrent();
        ApiPath marker = pathAt(now);
        require(store(mover.deleteMarker(marker), marker));
        return replace(mover.parent(), current);
    }

    /** Gives what it has found, without the body. */
    private Response pushCurrent() throws IOException {
        try (Response current = mover.read("GET", object)) {
            if (exists(current)) {
                mover.checkUnprotected(current);
                ApiPath copy = pathAt(VersionCopier.timeOf(current));
                Response stored = store(mover.copyOf(current, copy), copy);
                if (stored.status() != 403 || !isArchived(current, copy)) {
                    require(stored);
                }
            }
            return current.withBody(Body.empty());
        }
    }

    private Response replace(Request write, Response seen) throws IOException {
        if (!isGuarded) {
            return Subrequests.call(mover.next(), write);
        }
        if (write.is("DELETE") && seen.status() == 404) {
            return Response.of(404);
        }
        VersionConditions.requireUnchanged(write, seen);
        Response response = Subrequests.call(mover.next(), write);
        return response.status() == 409 || response.status() == 412
                ? Response.text(
                        503,
                        "Another write came first, and would have left no copy in the archive; send this one again.")
                : response;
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
        Response current = mover.read("HEAD", object).withoutBody();
        if (exists(current)) {
            mover.checkUnprotected(current);
        }
        for (Copy copy = before(null); copy != null; copy = before(copy)) {
            if (copy.isDeleteMarker) {
                // A marker, left from history mode, stands for absence: only when that is the present is it popped too.
                return exists(current) ? replace(mover.parent(), current) : undelete(copy, current);
            }
            if (restore(copy, current)) {
                return mover.call("DELETE", copy.path);
            }
        }
        return replace(mover.parent(), current);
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
                            rows.getFirst().path("content_type").asText().equals(VersionCopier.DELETE_MARKER));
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
