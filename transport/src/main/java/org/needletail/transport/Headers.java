package org.needletail.transport;

import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Metadata;

/** HTTP headers: metadata on the wire. */
public final class Headers extends Metadata {
    public static Headers of(Metadata metadata) {
        return new Headers().setAll(metadata);
    }

    @Override
    public Headers set(String name, @Nullable String value) {
        super.set(name, value);
        return this;
    }

    @Override
    public Headers set(String name, long value) {
        super.set(name, value);
        return this;
    }

    @Override
    public Headers append(String name, String value) {
        super.append(name, value);
        return this;
    }

    @Override
    public Headers setAll(Metadata other) {
        super.setAll(other);
        return this;
    }

    @Override
    public Headers removeIf(Predicate<String> name) {
        super.removeIf(name);
        return this;
    }

    @Override
    public Headers select(Predicate<String> name) {
        return selectInto(new Headers(), name);
    }

    @Override
    public Headers copy() {
        return of(this);
    }
}
