package org.needletail.proxy.versionedwrites;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Comparator;
import java.util.List;
import org.needletail.common.Text;
import org.needletail.transport.Query;

/** Joins the rows of two listings that were asked the same question. */
final class ListingMerge {
    private ListingMerge() {}

    static String nameOf(ObjectNode row) {
        return row.path(row.has("subdir") ? "subdir" : "name").asText();
    }

    /** One page, in the order and of the size asked for. Rows of one name keep their order. */
    static List<ObjectNode> merge(List<ObjectNode> rows, Query query, int maxLimit) {
        Comparator<ObjectNode> order = Comparator.comparing(ListingMerge::nameOf, Text.BYTE_ORDER);
        long limit = Text.parseLong(query.get("limit", "")).orElse(-1);
        return rows.stream()
                .sorted(Text.isTrue(query.get("reverse", "")) ? order.reversed() : order)
                .limit(limit < 0 ? maxLimit : limit)
                .toList();
    }
}
