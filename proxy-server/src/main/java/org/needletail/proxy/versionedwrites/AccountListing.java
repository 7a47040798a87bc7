package org.needletail.proxy.versionedwrites;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.needletail.common.conf.Constraints;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.JsonListing;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.transport.Handler;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** An account's listing, in which each container's bytes include its versions'. */
final class AccountListing {
    private AccountListing() {}

    static Response read(Handler next, Request request, ApiPath path, Constraints limits) throws IOException {
        Response response = next.handle(request);
        if (response.status() != 200) {
            return response;
        }
        Map<String, ObjectNode> hidden;
        try {
            hidden = hiddenContainers(next, request, path);
        } catch (IOException | RuntimeException e) {
            response.close();
            throw e;
        }
        if (hidden.isEmpty()) {
            return response;
        }
        List<ObjectNode> rows = JsonListing.entries(response);
        for (ObjectNode row : rows) {
            ObjectNode versions = hidden.remove(row.path("name").asText());
            if (versions != null) {
                row.put(
                        "bytes",
                        row.path("bytes").asLong() + versions.path("bytes").asLong());
            }
        }
        // Versions whose container is gone still take space, so their owner must be able to find them.
        hidden.forEach((name, orphan) -> rows.add(orphan.put("name", name).put("count", 0)));
        return JsonListing.with(response, ListingMerge.merge(rows, request.query(), limits.accountListingLimit()));
    }

    /** By the name of the container whose versions they hold. */
    private static Map<String, ObjectNode> hiddenContainers(Handler next, Request request, ApiPath path)
            throws IOException {
        Query query = request.query()
                .with("prefix", Version.CONTAINER_PREFIX + request.query().get("prefix", ""));
        for (String bound : List.of("marker", "end_marker")) {
            String name = query.get(bound, "");
            query = query.with(bound, name.isEmpty() ? null : Version.CONTAINER_PREFIX + name);
        }
        Map<String, ObjectNode> byName = new HashMap<>();
        try (Response listing =
                next.respond(Subrequests.trusted(request, "GET", path).withQuery(query))) {
            for (ObjectNode row : listing.isSuccess() ? JsonListing.entries(listing) : List.<ObjectNode>of()) {
                if (row.has("name")) {
                    byName.put(ListingMerge.nameOf(row).substring(Version.CONTAINER_PREFIX.length()), row);
                }
            }
        }
        return byName;
    }
}
