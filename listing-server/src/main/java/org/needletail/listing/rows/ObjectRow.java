package org.needletail.listing.rows;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.common.TimestampChain;

/**
 * An object in its container. Its bytes, its content type and its other metadata each have a time, and merge by it.
 *
 * @param contentType which may carry a large object's size, as its {@code swift_bytes} parameter
 */
public record ObjectRow(
        String name, Times times, long size, String contentType, String etag, boolean deleted, int policy)
        implements Row {
    public static final List<String> COLUMNS =
            List.of("name", "created_at", "size", "content_type", "etag", "deleted", "storage_policy_index");
    public static final List<String> PENDING_FIELDS = Stream.concat(
                    COLUMNS.stream(), Stream.of("ctype_timestamp", "meta_timestamp"))
            .toList();

    /** When each part of the object last changed. */
    public record Times(Timestamp data, Timestamp contentType, Timestamp metadata) {
        public static Times parse(String text) {
            List<Timestamp> chain = TimestampChain.decode(text);
            return new Times(chain.getFirst(), chain.get(Math.min(1, chain.size() - 1)), chain.getLast());
        }

        /** The form in the {@code created_at} column, from which the database's hash is made. */
        public String text() {
            boolean oneTime = data.ticks() == contentType.ticks() && data.ticks() == metadata.ticks();
            return oneTime ? TimestampChain.encode(data) : TimestampChain.encode(data, contentType, metadata);
        }
    }

    public static ObjectRow tombstone(String name, Timestamp when, int policy) {
        return new ObjectRow(name, new Times(when, when, when), 0, "application/deleted", "noetag", true, policy);
    }

    public static ObjectRow from(RowFields fields) {
        Times chain = Times.parse(fields.text("created_at"));
        Timestamp typed = fields.timestamp("ctype_timestamp", chain.contentType);
        Timestamp described =
                fields.timestamp("meta_timestamp", fields.has("ctype_timestamp") ? typed : chain.metadata);
        return new ObjectRow(
                fields.name(),
                new Times(chain.data, typed, described),
                fields.number("size"),
                storable(fields.text("content_type")),
                storable(fields.text("etag")),
                fields.number("deleted", 0) != 0,
                fields.policy());
    }

    /** Headers may hold any bytes, but Swift cannot read a database whose text is not UTF-8. */
    private static String storable(String text) {
        return Text.isUtf8(text) ? text : new String(Text.encode(text), UTF_8);
    }

    @Override
    public Row over(Row stored) {
        ObjectRow old = (ObjectRow) stored;
        var latest = new Times(
                Timestamp.max(times.data, old.times.data),
                Timestamp.max(times.contentType, old.times.contentType),
                Timestamp.max(times.metadata, old.times.metadata));
        // Two proxies can give a PUT and a DELETE one timestamp. The tombstone then wins on the object's nodes, so here
        // too.
        boolean hasNewerBytes =
                times.data.isAfter(old.times.data) || (deleted && !old.deleted && times.data.equals(old.times.data));
        if (!hasNewerBytes && latest.equals(old.times)) {
            return old;
        }
        ObjectRow bytes = hasNewerBytes ? this : old;
        ObjectRow typed = times.contentType.isAfter(old.times.contentType) ? this : old;
        // A large object's size rides in the content type, but belongs to the bytes.
        var type = new ContentType(
                ContentType.parse(typed.contentType).shown(),
                ContentType.parse(bytes.contentType).swiftBytes());
        return new ObjectRow(name, latest, bytes.size, type.stored(), bytes.etag, bytes.deleted, policy);
    }

    @Override
    public List<Object> columns() {
        return List.of(name, times.text(), size, contentType, etag, deleted ? 1 : 0, policy);
    }

    @Override
    public List<Object> pendingFields() {
        return List.of(
                name,
                times.data.internal(),
                size,
                contentType,
                etag,
                deleted ? 1 : 0,
                policy,
                times.contentType.internal(),
                times.metadata.internal());
    }

    @Override
    public Map<String, Object> listed() {
        ContentType type = ContentType.parse(contentType);
        Map<String, Object> entry = new LinkedHashMap<>(8);
        entry.put("bytes", type.sizeOr(size));
        entry.put("hash", etag);
        entry.put("name", name);
        entry.put("content_type", type.shown());
        entry.put("last_modified", times.metadata.iso());
        return entry;
    }

    @Override
    public Map<String, Object> listedByData() {
        Map<String, Object> entry = listed();
        entry.put("last_modified", times.data.iso());
        return entry;
    }
}
