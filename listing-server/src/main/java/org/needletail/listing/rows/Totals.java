package org.needletail.listing.rows;

/** What the live rows add up to. */
public record Totals(long containers, long objects, long bytes) {
    public static final Totals NONE = new Totals(0, 0, 0);

    public static Totals from(Fields fields) {
        return new Totals(
                fields.number("container_count", 0), fields.number("object_count", 0), fields.number("bytes_used", 0));
    }

    public Totals plus(Totals other) {
        return new Totals(containers + other.containers, objects + other.objects, bytes + other.bytes);
    }
}
