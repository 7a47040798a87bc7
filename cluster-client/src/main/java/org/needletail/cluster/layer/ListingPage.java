package org.needletail.cluster.layer;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.DateTimeException;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.List;
import org.needletail.common.Json;
import org.needletail.common.Timestamp;

/** One page of a listing. It stays in Swift's JSON until its entries are asked for, since most pages are only passed on. */
public final class ListingPage {
    private final ContainerInfo info;
    private final byte[] json;

    public ListingPage(ContainerInfo info, byte[] json) {
        this.info = info;
        this.json = json;
    }

    public ContainerInfo info() {
        return info;
    }

    /** Not to be changed. Without entries it may be empty. */
    public byte[] json() {
        return json;
    }

    public List<ListingEntry> entries() throws IOException {
        if (json.length == 0) {
            return List.of();
        }
        try {
            return Json.read(json)
                    .filter(JsonNode::isArray)
                    .orElseThrow(() -> new IOException("a listing is not a JSON list"))
                    .valueStream()
                    .map(ListingPage::entry)
                    .toList();
        } catch (DateTimeException | IllegalArgumentException e) {
            throw new IOException("a listing has a time that cannot be read", e);
        }
    }

    private static ListingEntry entry(JsonNode row) {
        return new ListingEntry(
                row.path(row.has("subdir") ? "subdir" : "name").asText(),
                row.has("last_modified")
                        ? Timestamp.of(
                                LocalDateTime.parse(row.path("last_modified").asText())
                                        .toInstant(ZoneOffset.UTC))
                        : Timestamp.ZERO,
                row.path("bytes").asLong(),
                row.path("hash").asText(),
                row.path("content_type").asText(),
                row.path("count").asLong());
    }
}
