package org.needletail.lifepoints.timeline;

import org.jspecify.annotations.Nullable;

/** One {@code name} or {@code name=value} of a lifepoint. */
record Constraint(String name, @Nullable String value) {
    static Constraint parse(String text) {
        String[] parts = text.split("=", 2);
        return new Constraint(parts[0].strip(), parts.length == 1 ? null : parts[1].strip());
    }

    @Override
    public String toString() {
        return value == null ? name : name + "=" + value;
    }
}
