package org.needletail.listing.rows;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.needletail.common.Json;
import org.needletail.common.Timestamp;
import org.needletail.transport.Headers;

/** An account's or container's headers. Each has a time, and a cleared one stays as an empty value until reclaimed. */
public record ListingMetadata(Map<String, Item> items) {
    public static final ListingMetadata NONE = new ListingMetadata(Map.of());

    /** One header's value. */
    public record Item(String value, Timestamp setAt) {
        boolean clearedBefore(Timestamp horizon) {
            return value.isEmpty() && horizon.isAfter(setAt);
        }
    }

    public static ListingMetadata of(Headers headers, Timestamp when) {
        Map<String, Item> items = new LinkedHashMap<>();
        // Swift's web server cannot tell an underscore from a hyphen, and stores the hyphen.
        headers.forEach((name, value) -> items.put(name.replace('_', '-'), new Item(value, when)));
        return new ListingMetadata(items);
    }

    /** Reads {@code {"name": ["value", "time"]}} or nothing at all, or throws {@link IllegalArgumentException}. */
    public static ListingMetadata parse(String json) {
        if (json.isEmpty()) {
            return NONE;
        }
        JsonNode object = Json.read(json)
                .filter(JsonNode::isObject)
                .orElseThrow(() -> new IllegalArgumentException("the metadata is not a JSON object"));
        Map<String, Item> items = new LinkedHashMap<>();
        for (Map.Entry<String, JsonNode> item : object.properties()) {
            JsonNode pair = item.getValue();
            items.put(
                    item.getKey(),
                    new Item(
                            pair.path(0).asText(""),
                            Timestamp.parse(pair.path(1).asText())));
        }
        return new ListingMetadata(items);
    }

    public String json() {
        Map<String, List<String>> pairs = new LinkedHashMap<>();
        items.forEach((name, item) -> pairs.put(name, List.of(item.value, item.setAt.internal())));
        return pairs.isEmpty() ? "" : Json.writeString(pairs);
    }

    /** The headers that have a value. */
    public Headers headers() {
        var headers = new Headers();
        items.forEach((name, item) -> {
            if (!item.value.isEmpty()) {
                headers.set(name, item.value);
            }
        });
        return headers;
    }

    public ListingMetadata merge(ListingMetadata other) {
        Map<String, Item> merged = new LinkedHashMap<>(items);
        other.items.forEach((name, item) ->
                merged.merge(name, item, (ours, theirs) -> theirs.setAt.isAfter(ours.setAt) ? theirs : ours));
        return new ListingMetadata(merged);
    }

    /** With every header cleared that was set before this time. */
    public ListingMetadata clearedAt(Timestamp when) {
        Map<String, Item> cleared = new LinkedHashMap<>(items);
        cleared.replaceAll((_, _) -> new Item("", when));
        return merge(new ListingMetadata(cleared));
    }

    /** Without the headers that were cleared before this time. */
    public ListingMetadata reclaimed(Timestamp horizon) {
        Map<String, Item> kept = new LinkedHashMap<>(items);
        kept.values().removeIf(item -> item.clearedBefore(horizon));
        return new ListingMetadata(kept);
    }
}
