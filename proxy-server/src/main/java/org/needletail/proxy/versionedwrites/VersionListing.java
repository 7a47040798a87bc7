package org.needletail.proxy.versionedwrites;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.JsonListing;
import org.needletail.proxy.pipeline.ListedEtag;
import org.needletail.transport.HttpError;
import org.needletail.transport.Query;
import org.needletail.transport.Response;

/** The listings of a container that may keep versions. Each starts from the container's own, which the sender may read. */
record VersionListing(VersionCopier mover, ApiPath container, ApiPath hidden, int maxLimit) {
    private static final String NAME = "name";
    private static final String TARGET = "symlink_path";
    private static final String IS_LATEST = "is_latest";
    private static final String ID = "version_id";

    /** Each link to a version is shown with that version's size and ETag. */
    Response ofObjects(Response own) throws IOException {
        return JsonListing.rewrite(
                own,
                "\"symlink_etag\"",
                row -> resolve(row).ifPresent(version -> row.put(TARGET, version.url(container.path()))));
    }

    /** {@code ?versions}: every version and delete marker, and the objects that have no version. */
    Response ofVersions(Response own) throws IOException {
        List<ObjectNode> rows = new ArrayList<>();
        Set<String> subdirs = new HashSet<>();
        Set<String> withLatest = new HashSet<>();
        Map<Version, ObjectNode> current = new LinkedHashMap<>();
        for (ObjectNode row : JsonListing.entries(own)) {
            Optional<Version> version = resolve(row);
            if (row.has("subdir")) {
                subdirs.add(ListingMerge.nameOf(row));
            } else if (version.isPresent()) {
                current.put(version.get(), row);
            } else {
                rows.add(row.put(ID, Version.NULL_ID).put(IS_LATEST, true));
                withLatest.add(ListingMerge.nameOf(row));
            }
        }
        current.keySet().forEach(version -> withLatest.add(version.object()));
        Query asked = mover.parent().query();
        Response stored = mover.next().respond(mover.request("GET", hidden).withQuery(forHidden(asked)));
        if (stored.status() == 404) {
            stored.close();
            current.forEach((version, link) -> rows.add(dangling(version, link)));
        } else if (stored.isSuccess()) {
            for (ObjectNode row : JsonListing.entries(stored)) {
                if (row.has("subdir")) {
                    subdirs.add(ListingMerge.nameOf(row).split(Version.RESERVED, -1)[1]);
                }
                Version.ofStoredName(row.path(NAME).asText()).ifPresent(version -> {
                    row.put(
                            "hash",
                            new ListedEtag(row.path("hash").asText())
                                    .note(VersionHistory.NULL_NOTE, null)
                                    .toString());
                    boolean isMarker = row.path("content_type").asText().equals(VersionCopier.DELETE_MARKER);
                    boolean latest = current.containsKey(version) || (isMarker && withLatest.add(version.object()));
                    rows.add(row.put(IS_LATEST, latest)
                            .put(NAME, version.object())
                            .put(ID, version.id()));
                });
            }
        } else {
            return stored;
        }
        subdirs.forEach(name -> rows.add(JsonNodeFactory.instance.objectNode().put("subdir", name)));
        return JsonListing.with(own, ListingMerge.merge(rows, asked, maxLimit)).header(JsonListing.JSON_ONLY, "true");
    }

    /** If the row is a link to a version, gives that, and makes the row describe it. */
    private Optional<Version> resolve(ObjectNode row) {
        Optional<Version> version =
                row.has("symlink_etag") ? Version.at(row.path(TARGET).asText(), hidden) : Optional.empty();
        if (version.isPresent()) {
            row.put("bytes", row.remove("symlink_bytes").asLong())
                    .put("version_symlink", true)
                    .put(
                            "hash",
                            new ListedEtag(row.path("hash").asText())
                                    .after(row.remove("symlink_etag").asText()));
        }
        return version;
    }

    /** With the hidden container gone, the links are all that is left to show. */
    private static ObjectNode dangling(Version version, ObjectNode link) {
        return link.retain(NAME, "content_type", "bytes", "hash", "last_modified")
                .put(IS_LATEST, true)
                .put(ID, version.id());
    }

    private static Query forHidden(Query asked) {
        String delimiter = asked.get("delimiter", "");
        // These could cut a stored name inside its timestamp.
        if (delimiter.chars().anyMatch(c -> "0123456789.\0".indexOf(c) >= 0)) {
            throw HttpError.html(400, "invalid delimiter param");
        }
        return Query.NONE
                .with("format", "json")
                .with("prefix", Version.RESERVED + asked.get("prefix", ""))
                .with("marker", storedMarker(asked.get("marker"), asked.get("version_marker")))
                .with("end_marker", storedEndMarker(asked))
                .with("delimiter", delimiter)
                .with("limit", asked.get("limit"))
                .with("reverse", asked.get("reverse"));
    }

    /** On whichever side of that object's versions the listing comes from. */
    private static @Nullable String storedEndMarker(Query asked) {
        String end = asked.get("end_marker", "");
        return end.isEmpty() ? null : Version.prefixOf(end) + (Text.isTrue(asked.get("reverse", "")) ? ":" : "");
    }

    private static @Nullable String storedMarker(@Nullable String marker, @Nullable String id) {
        if (id == null) {
            // A colon sorts after every timestamp.
            return marker == null || marker.isEmpty() ? null : Version.prefixOf(marker) + ":";
        }
        if (marker == null) {
            throw HttpError.html(400, "version_marker param requires marker");
        }
        return id.equals(Version.NULL_ID)
                ? Version.prefixOf(marker)
                : Version.withId(marker, id)
                        .orElseThrow(() -> HttpError.html(400, "invalid version_marker param"))
                        .storedName();
    }
}
