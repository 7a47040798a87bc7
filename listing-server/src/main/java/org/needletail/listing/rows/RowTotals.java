package org.needletail.listing.rows;

/** What the live rows add up to. */
public record RowTotals(long containers, long objects, long bytes) {
    public static final RowTotals NONE = new RowTotals(0, 0, 0);

    public static RowTotals from(RowFields fields) {
        return new RowTotals(
                fields.number("container_count", 0), fields.number("object_count", 0), fields.number("bytes_used", 0));
    }

    public RowTotals plus(RowTotals other) {
        return new RowTotals(containers + other.containers, objects + other.objects, bytes + other.bytes);
    }
}
