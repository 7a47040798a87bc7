package org.needletail.gateway.pipe;

import java.util.EnumSet;
import java.util.Locale;
import java.util.Set;

/** What a worker does. Each does one. */
public enum Method {
    READ,
    WRITE,
    DELETE,
    RENAME,
    SERIALIZE,
    DESERIALIZE;

    /** Those that every driver must have. */
    public static Set<Method> required() {
        return EnumSet.of(READ, WRITE, DELETE);
    }

    public String word() {
        return name().toLowerCase(Locale.ROOT);
    }
}
