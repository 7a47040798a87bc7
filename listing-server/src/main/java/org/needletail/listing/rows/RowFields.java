package org.needletail.listing.rows;

import com.fasterxml.jackson.databind.JsonNode;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.common.pickle.Bytes;

/**
 * Named values from JSON, a pickle or SQLite. Swift passes numbers as text and text as numbers, so each reads as either.
 * A value that is missing or does not fit throws {@link IllegalArgumentException}.
 */
public final class RowFields {
    private final Map<String, Object> values = new HashMap<>();

    /** Pairs names with values, as far as both go. */
    public static RowFields of(List<String> names, List<? extends @Nullable Object> values) {
        var fields = new RowFields();
        for (int i = 0; i < Math.min(names.size(), values.size()); i++) {
            fields.put(names.get(i), values.get(i));
        }
        return fields;
    }

    public static RowFields of(JsonNode object) {
        var fields = new RowFields();
        object.properties().forEach(field -> fields.put(field.getKey(), field.getValue()));
        return fields;
    }

    private void put(String name, @Nullable Object value) {
        if (value instanceof JsonNode node) {
            put(name, node.isNumber() ? node.numberValue() : node.textValue());
        } else if (value != null) {
            values.put(name, value);
        }
    }

    public boolean has(String name) {
        return values.containsKey(name) && !text(name).isEmpty();
    }

    public String text(String name) {
        return switch (values.get(name)) {
            case String text -> text;
            case Bytes bytes -> Text.decode(bytes.toArray());
            case Double number -> BigDecimal.valueOf(number).toPlainString();
            case Number number -> number.toString();
            case Boolean flag -> flag ? "1" : "0";
            case null, default -> throw new IllegalArgumentException(name + " is missing");
        };
    }

    public String text(String name, String fallback) {
        return has(name) ? text(name) : fallback;
    }

    public long number(String name) {
        if (values.get(name) instanceof Number number) {
            return number.longValue();
        }
        return Text.parseLong(text(name))
                .orElseThrow(() -> new IllegalArgumentException(name + " is not a whole number"));
    }

    public long number(String name, long fallback) {
        return has(name) ? number(name) : fallback;
    }

    public Timestamp timestamp(String name) {
        return Timestamp.tryParse(text(name))
                .orElseThrow(() -> new IllegalArgumentException(name + " is not a timestamp"));
    }

    public Timestamp timestamp(String name, Timestamp fallback) {
        return has(name) ? timestamp(name) : fallback;
    }

    /** Zero in whatever was written before there were policies. */
    public int policy() {
        return Math.clamp(number("storage_policy_index", 0), 0, Integer.MAX_VALUE);
    }

    /** A row's name, which has to be UTF-8 to be sorted and listed. */
    String name() {
        String name = text("name");
        if (name.isEmpty() || !Text.isUtf8(name)) {
            throw new IllegalArgumentException("name is empty or not UTF-8");
        }
        return name;
    }
}
