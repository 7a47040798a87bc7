package org.needletail.proxy.pipeline;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.diskfile.MetadataKeys;

/** The {@code hash} of a listing's row, where filters keep notes after the ETag: {@code ETAG; name=value; ...}. */
public final class ListedEtag {
    /** What an object's row is to hold in place of its plain ETag. */
    public static final String HEADER = MetadataKeys.LISTING_OVERRIDE_PREFIX + "Etag";

    private final String etag;
    private final Map<String, String> notes = new LinkedHashMap<>();

    public ListedEtag(String text) {
        String[] parts = text.split(";", -1);
        etag = parts[0].strip();
        for (int i = 1; i < parts.length; i++) {
            String[] note = parts[i].split("=", 2);
            if (note.length == 2) {
                notes.put(note[0].strip(), note[1].strip());
            }
        }
    }

    public String etag() {
        return etag;
    }

    /** Sets a note, or with null removes it. */
    public ListedEtag note(String name, @Nullable String value) {
        if (value == null) {
            notes.remove(name);
        } else {
            notes.put(name, value);
        }
        return this;
    }

    /** Removes a note, and gives its value. */
    public Optional<String> take(String name) {
        return Optional.ofNullable(notes.remove(name));
    }

    /** The notes, after another ETag. */
    public String after(String otherEtag) {
        var text = new StringBuilder(otherEtag);
        notes.forEach(
                (name, value) -> text.append("; ").append(name).append('=').append(value));
        return text.toString();
    }

    @Override
    public String toString() {
        return after(etag);
    }
}
