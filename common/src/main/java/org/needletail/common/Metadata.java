package org.needletail.common;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Named values in order, with one value a name. Names are kept in Swift's spelling ({@code X-Object-Meta-Colour}) and
 * found in any letter case. Names and values are {@link Text}: they hold UTF-8, or any other bytes.
 */
public class Metadata {
    /** Names that are known to be canonical, by hash. Threads may race here: a miss costs only time. */
    private static final @Nullable String[] KNOWN = new String[4096];

    private static final int MAX_KNOWN_LENGTH = 64;

    private final Map<String, String> values = new LinkedHashMap<>(32);

    /** Upper case for each ASCII letter that follows anything else, and lower case for the rest. */
    public static String canonical(String name) {
        int slot = name.hashCode() & (KNOWN.length - 1);
        String known = KNOWN[slot];
        if (known != null && known.equals(name)) {
            return known;
        }
        String spelled = spell(name);
        if (spelled.length() <= MAX_KNOWN_LENGTH) {
            KNOWN[spelled.hashCode() & (KNOWN.length - 1)] = spelled;
        }
        return spelled;
    }

    private static String spell(String name) {
        char[] changed = null;
        boolean inWord = false;
        for (int i = 0; i < name.length(); i++) {
            char c = name.charAt(i);
            boolean letter = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
            if (letter && inWord != (c >= 'a')) {
                changed = changed == null ? name.toCharArray() : changed;
                changed[i] = (char) (c ^ 0x20);
            }
            inWord = letter;
        }
        return changed == null ? name : new String(changed);
    }

    public @Nullable String get(String name) {
        return values.get(canonical(name));
    }

    public String get(String name, String fallback) {
        return values.getOrDefault(canonical(name), fallback);
    }

    public boolean has(String name) {
        return get(name) != null;
    }

    public boolean isTrue(String name) {
        String value = get(name);
        return value != null && Text.isTrue(value);
    }

    /** Empty if the name is missing or not a whole number. */
    public OptionalLong number(String name) {
        String value = get(name);
        return value == null ? OptionalLong.empty() : Text.parseLong(value);
    }

    /** Empty if the name is missing or not a timestamp. */
    public Optional<Timestamp> timestamp(String name) {
        return Timestamp.tryParse(get(name));
    }

    /** Sets the value, or with null removes it. */
    public Metadata set(String name, @Nullable String value) {
        if (value == null) {
            values.remove(canonical(name));
        } else {
            values.put(canonical(name), value);
        }
        return this;
    }

    public Metadata set(String name, long value) {
        return set(name, Long.toString(value));
    }

    /** Adds to the value's comma-separated list. */
    public Metadata append(String name, String value) {
        values.merge(canonical(name), value, (earlier, later) -> earlier + "," + later);
        return this;
    }

    public Metadata setAll(Metadata other) {
        values.putAll(other.values);
        return this;
    }

    public @Nullable String remove(String name) {
        return values.remove(canonical(name));
    }

    /** The test sees canonical names. */
    public Metadata removeIf(Predicate<String> name) {
        values.keySet().removeIf(name);
        return this;
    }

    /** A copy of the entries whose canonical names pass the test. */
    public Metadata select(Predicate<String> name) {
        return selectInto(new Metadata(), name);
    }

    public final <T extends Metadata> T selectInto(T target, Predicate<String> name) {
        Map<String, String> selected = ((Metadata) target).values;
        values.forEach((key, value) -> {
            if (name.test(key)) {
                selected.put(key, value);
            }
        });
        return target;
    }

    public Metadata copy() {
        return new Metadata().setAll(this);
    }

    /** A read-only view, by canonical name. */
    public Map<String, String> asMap() {
        return Collections.unmodifiableMap(values);
    }

    public void forEach(BiConsumer<String, String> action) {
        values.forEach(action);
    }

    @Override
    public String toString() {
        // Values may be secrets.
        return values.keySet().toString();
    }
}
