package org.needletail.it.faults.check;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Placement;
import org.needletail.common.Json;
import org.needletail.ring.Device;
import org.needletail.transport.Endpoint;
import org.needletail.transport.HttpClient;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** After repair, each primary of a container lists just what can be read, with its type, ETag and length. */
public record ListingCheck(Cluster cluster, History history) {
    private static final HttpClient.Timeouts TIMEOUTS =
            new HttpClient.Timeouts(Duration.ofSeconds(30), Duration.ofSeconds(30));

    /** {@code reads} has a whole read of every name that was ever written in the container. */
    public List<Violation> violations(HttpClient http, String container, List<Read> reads) throws IOException {
        List<Violation> violations = new ArrayList<>();
        Placement placement = cluster.placeContainer("AUTH_test", container);
        for (Device device : placement.primaries()) {
            Request request = Request.of("GET", "/" + device.name() + "/" + placement.partition() + placement.path())
                    .withQuery(Query.parse("format=json"));
            try (Response listing = http.send(new Endpoint(device.ip(), device.port()), request, TIMEOUTS)) {
                if (listing.status() != 200) {
                    violations.add(violation(container, device.name() + " answers " + listing.status()));
                    continue;
                }
                Map<String, JsonNode> rows = new TreeMap<>();
                Json.read(listing.body().readAll(Integer.MAX_VALUE))
                        .orElseThrow()
                        .forEach(row ->
                                rows.put(container + "/" + row.path("name").asText(), row));
                for (Read read : reads) {
                    JsonNode row = rows.remove(read.name());
                    if (read.name().startsWith(container + "/") && !matches(row, read)) {
                        violations.add(violation(read.name(), device.name() + " lists " + row + " for " + read));
                    }
                }
                rows.forEach((name, row) ->
                        violations.add(violation(name, device.name() + " lists " + row + ", which nobody wrote")));
            }
        }
        return violations;
    }

    private static boolean matches(JsonNode row, Read read) {
        return row == null
                ? !read.found()
                : read.found()
                        && row.path("content_type").asText().equals(read.type())
                        && row.path("hash").asText().equals(read.etag())
                        && row.path("bytes").asInt() == read.bytes().remaining();
    }

    private static Violation violation(String name, String evidence) {
        return new Violation(Violation.Rule.LISTINGS_MATCH_OBJECTS, name, evidence);
    }
}
