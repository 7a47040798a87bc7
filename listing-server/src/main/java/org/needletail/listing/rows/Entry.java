package org.needletail.listing.rows;

import java.util.Map;

/** One line of a listing. */
public sealed interface Entry permits Row, Entry.Folder {
    String name();

    /** As a JSON listing shows it, with the keys in Swift's order. */
    Map<String, Object> listed();

    /** Stands for all the names that start with this one, which ends in the delimiter. */
    record Folder(String name) implements Entry {
        @Override
        public Map<String, Object> listed() {
            return Map.of("subdir", name);
        }
    }
}
