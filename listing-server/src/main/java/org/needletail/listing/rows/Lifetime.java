package org.needletail.listing.rows;

import org.needletail.common.Timestamp;

/** When an account or container was first made, last put and last deleted. Zero stands for never. */
public record Lifetime(Timestamp createdAt, Timestamp putAt, Timestamp deletedAt) {
    public static Lifetime from(RowFields fields) {
        return new Lifetime(
                fields.timestamp("created_at"),
                fields.timestamp("put_timestamp"),
                fields.timestamp("delete_timestamp"));
    }

    /** As Swift spells these times. It matters, for an account's hash is made of the text that containers send. */
    public static String spell(Timestamp time) {
        return time.equals(Timestamp.ZERO) ? "0" : time.internal();
    }

    public boolean endsInDelete() {
        return deletedAt.isAfter(putAt);
    }

    public boolean outlivesDelete() {
        return putAt.isAfter(deletedAt);
    }

    public Lifetime put(Timestamp when) {
        return new Lifetime(createdAt, Timestamp.max(putAt, when), deletedAt);
    }

    public Lifetime merge(Lifetime other) {
        return new Lifetime(
                createdAt.isAfter(other.createdAt) ? other.createdAt : createdAt,
                Timestamp.max(putAt, other.putAt),
                Timestamp.max(deletedAt, other.deletedAt));
    }
}
