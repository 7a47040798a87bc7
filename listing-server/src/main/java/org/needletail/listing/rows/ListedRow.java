package org.needletail.listing.rows;

import java.util.Map;

/** One line of a listing. */
public sealed interface ListedRow permits Row, ListedRow.Folder {
    String name();

    /** As a JSON listing shows it, with the keys in Swift's order. */
    Map<String, Object> listed();

    /** The same, with the time of the data. */
    default Map<String, Object> listedByData() {
        return listed();
    }

    /** Stands for all the names that start with this one, which ends in the delimiter. */
    record Folder(String name) implements ListedRow {
        @Override
        public Map<String, Object> listed() {
            return Map.of("subdir", name);
        }
    }
}
