package org.needletail.cluster.layer;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;

/** Goes through a listing, and fetches a page when it needs one. A listing that does not exist has no entries. */
public final class ListingCursor {
    private static final String HIGHEST = Character.toString(Character.MAX_CODE_POINT);

    private final ContainerLayer layer;
    private final ContainerKey key;
    private final ListQuery query;
    private final ReadOption[] options;
    private final Deque<ListingEntry> page = new ArrayDeque<>();
    private String marker;
    private boolean ended;

    /** The query's limit is the size of a page, and must be set. */
    public ListingCursor(ContainerLayer layer, ContainerKey key, ListQuery query, ReadOption... options) {
        this.layer = layer;
        this.key = key;
        this.query = query;
        this.options = options.clone();
        marker = query.marker();
    }

    /** Null at the end. */
    public @Nullable ListingEntry peek() throws IOException {
        if (page.isEmpty() && !ended) {
            page.addAll(layer.entries(key, query.after(marker), options));
            ended = page.size() < query.limit().orElseThrow();
            marker = page.isEmpty() ? marker : page.getLast().name();
        }
        return page.peek();
    }

    /** Null at the end. */
    public @Nullable ListingEntry next() throws IOException {
        return peek() == null ? null : page.remove();
    }

    /** Passes over the names that start so, which must be next if there are any. */
    public void skip(String prefix) throws IOException {
        for (ListingEntry entry = peek(); entry != null && entry.name().startsWith(prefix); entry = peek()) {
            page.remove();
            if (page.isEmpty() && Text.BYTE_ORDER.compare(marker, prefix + HIGHEST) < 0) {
                marker = prefix + HIGHEST;
            }
        }
    }
}
