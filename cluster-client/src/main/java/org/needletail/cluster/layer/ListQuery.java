package org.needletail.cluster.layer;

import java.util.OptionalInt;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * Which names one page of a listing shows. An empty text sets no bound.
 *
 * @param path lists the names directly in this folder, in place of {@code prefix} and {@code delimiter}
 * @param limit empty for as many as the cluster allows
 * @param policy the index of the policy whose rows to list, if not the container's own
 */
public record ListQuery(
        String prefix,
        String delimiter,
        @Nullable String path,
        String marker,
        String endMarker,
        OptionalLong limit,
        boolean reverse,
        OptionalInt policy) {
    public static final ListQuery ALL =
            new ListQuery("", "", null, "", "", OptionalLong.empty(), false, OptionalInt.empty());

    public ListQuery withPrefix(String start) {
        return new ListQuery(start, delimiter, path, marker, endMarker, limit, reverse, policy);
    }

    public ListQuery withDelimiter(String text) {
        return new ListQuery(prefix, text, path, marker, endMarker, limit, reverse, policy);
    }

    public ListQuery after(String name) {
        return new ListQuery(prefix, delimiter, path, name, endMarker, limit, reverse, policy);
    }

    public ListQuery before(String name) {
        return new ListQuery(prefix, delimiter, path, marker, name, limit, reverse, policy);
    }

    public ListQuery limitedTo(int rows) {
        return new ListQuery(prefix, delimiter, path, marker, endMarker, OptionalLong.of(rows), reverse, policy);
    }

    public ListQuery inPolicy(int index) {
        return new ListQuery(prefix, delimiter, path, marker, endMarker, limit, reverse, OptionalInt.of(index));
    }
}
