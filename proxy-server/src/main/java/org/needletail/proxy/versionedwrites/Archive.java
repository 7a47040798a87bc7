package org.needletail.proxy.versionedwrites;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.JsonListing;
import org.needletail.proxy.pipeline.Protection;
import org.needletail.transport.HttpError;
import org.needletail.transport.Query;
import org.needletail.transport.Response;

/** One object's older copies in an archive container, named {@code <length in hex><name>/<timestamp>}. */
record Archive(Mover mover, ApiPath object, String container) {
    private record Copy(ApiPath path, boolean isDeleteMarker) {}

    void pushCurrent() throws IOException {
        try (Response current = mover.read("GET", object)) {
            if (exists(current)) {
                mover.checkUnprotected(current);
                require(mover.write(current, pathAt(Mover.timeOf(current))));
            }
        }
    }

    void pushDeleteMarker(Timestamp now) throws IOException {
        require(mover.writeDeleteMarker(pathAt(now)));
    }

    /** Puts the newest copy back in the object's place. Empty if the object is simply to be deleted. */
    Optional<Response> pop() throws IOException {
        try (Response current = mover.read("HEAD", object)) {
            if (exists(current)) {
                mover.checkUnprotected(current);
            }
        }
        for (Copy copy = before(null); copy != null; copy = before(copy)) {
            if (copy.isDeleteMarker) {
                return undelete(copy);
            }
            if (restore(copy)) {
                return Optional.of(mover.call("DELETE", copy.path));
            }
        }
        return Optional.empty();
    }

    /** A marker, left from history mode, stands for absence: only when that is the present is it popped too. */
    private Optional<Response> undelete(Copy marker) throws IOException {
        try (Response current = mover.read("HEAD", object)) {
            if (exists(current)) {
                return Optional.empty();
            }
        }
        for (Copy copy = before(marker); copy != null && !copy.isDeleteMarker; copy = before(copy)) {
            if (restore(copy)) {
                var _ = exists(mover.call("DELETE", copy.path));
                break;
            }
        }
        return Optional.of(mover.call("DELETE", marker.path));
    }

    /** False if the listing was behind, and the copy is gone. */
    private boolean restore(Copy copy) throws IOException {
        try (Response source = mover.read("GET", copy.path)) {
            if (!exists(source)) {
                return false;
            }
            // The copy is deleted afterwards, when a refusal would come too late for the object.
            Protection.checkOverwrite(source.headers());
            require(mover.write(source, object));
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
                            rows.getFirst().path("content_type").asText().equals(Mover.DELETE_MARKER));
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
