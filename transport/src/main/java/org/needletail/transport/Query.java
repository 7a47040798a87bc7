package org.needletail.transport;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Urls;

/** A request's query parameters, decoded. Immutable. Of a repeated name the last value counts. */
public final class Query {
    public static final Query NONE = new Query(Map.of(), "");

    private final Map<String, String> values;
    private final String encoded;

    private Query(Map<String, String> values, String encoded) {
        this.values = values;
        this.encoded = encoded;
    }

    public static Query parse(String encoded) {
        Map<String, String> values = new LinkedHashMap<>();
        for (String pair : encoded.replace('+', ' ').split("&", -1)) {
            if (!pair.isEmpty()) {
                String[] parts = pair.split("=", 2);
                values.put(Urls.unquote(parts[0]), parts.length == 2 ? Urls.unquote(parts[1]) : "");
            }
        }
        return new Query(values, encoded);
    }

    public @Nullable String get(String name) {
        return values.get(name);
    }

    public String get(String name, String fallback) {
        return values.getOrDefault(name, fallback);
    }

    public boolean has(String name) {
        return values.containsKey(name);
    }

    public Map<String, String> asMap() {
        return Collections.unmodifiableMap(values);
    }

    /** A copy with the parameter set, or with null removed. */
    public Query with(String name, @Nullable String value) {
        Map<String, String> changed = new LinkedHashMap<>(values);
        if (value == null) {
            changed.remove(name);
        } else {
            changed.put(name, value);
        }
        return of(changed);
    }

    /** Takes over the map. */
    public static Query of(Map<String, String> values) {
        var joined = new StringJoiner("&");
        values.forEach((key, text) -> joined.add(Urls.quote(key, "") + "=" + Urls.quote(text, "")));
        return new Query(values, joined.toString());
    }

    /** What follows the path in a URL: nothing, or a question mark and the parameters. */
    public String suffix() {
        return encoded.isEmpty() ? "" : "?" + encoded;
    }
}
