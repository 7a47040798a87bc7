package org.needletail.ring.builder;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.needletail.common.conf.ConfigException;

/** A dict from a builder file, read by type. A wrong or missing entry is a {@link ConfigException}. */
record BuilderFields(Map<?, ?> map) {
    static BuilderFields of(@Nullable Object value, String what) {
        if (value instanceof Map<?, ?> map) {
            return new BuilderFields(map);
        }
        throw new ConfigException(what + " is not a dict");
    }

    boolean has(String key) {
        return map.get(key) != null;
    }

    int integer(String key) {
        long value = get(key, Long.class, "a whole number");
        if (value != (int) value) {
            throw new ConfigException("\"" + key + "\" is out of range");
        }
        return (int) value;
    }

    double number(String key) {
        return get(key, Number.class, "a number").doubleValue();
    }

    String text(String key) {
        return get(key, String.class, "text");
    }

    List<?> list(String key) {
        return get(key, List.class, "a list");
    }

    private <T> T get(String key, Class<T> type, String what) {
        Object value = map.get(key);
        if (value == null || !type.isInstance(value)) {
            throw new ConfigException("\"" + key + "\" is missing or not " + what);
        }
        return type.cast(value);
    }
}
