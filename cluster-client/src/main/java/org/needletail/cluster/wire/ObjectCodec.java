package org.needletail.cluster.wire;

import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.Precondition;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Response;
import org.needletail.transport.stream.ByteRange;

/** Turns the object layer's values into the headers that object servers take, and their answers back. */
public final class ObjectCodec {
    private static final Pattern CONTENT_RANGE = Pattern.compile("bytes (?:(\\d{1,18})-(\\d{1,18})|\\*)/(\\d{1,18})");

    /** About one answer, or about the form that one copy has. */
    private static final Set<String> NOT_METADATA = Set.of(
            Http.ACCEPT_RANGES,
            Http.CONNECTION,
            Http.CONTENT_LENGTH,
            Http.CONTENT_RANGE,
            Http.DATE,
            Http.ETAG,
            Http.LAST_MODIFIED,
            Http.TRANSFER_ENCODING,
            Backend.TIMESTAMP,
            MetadataKeys.BLOCK_CHECKSUMS);

    private ObjectCodec() {}

    public static Headers read(Policy policy, ReadOption... options) {
        return new Headers()
                .set(Backend.POLICY_INDEX, policy.index())
                .set(Backend.REPLICATION, yesIf(ReadOption.REPAIR.isIn(options)))
                .set(Backend.CERTAIN, yesIf(ReadOption.CERTAIN.isIn(options)))
                .set(Backend.OPEN_EXPIRED, yesIf(ReadOption.OPEN_EXPIRED.isIn(options)));
    }

    /** What every node is to get. No metadata can pass for a header of the protocol. */
    public static Headers write(ObjectKey key, Metadata metadata, WriteOptions options) {
        Headers headers = metadata.selectInto(
                        new Headers(),
                        name -> isMetadata(name) && !isPrecondition(name) && !UpdateRoute.isRouteHeader(name))
                .set(Backend.TIMESTAMP, options.timestamp().internal())
                .set(Backend.POLICY_INDEX, key.policy().index())
                .set(Backend.REPLICATION, yesIf(options.has(WriteOption.REPAIR)))
                .set(Backend.OPEN_EXPIRED, yesIf(options.has(WriteOption.OPEN_EXPIRED)))
                .set(Backend.ORDERED, yesIf(options.has(WriteOption.ORDERED)))
                .set(
                        Backend.NOT_BEFORE,
                        options.has(WriteOption.NOT_BEFORE_TIME)
                                ? Timestamp.of(options.time()).internal()
                                : null)
                .set(Backend.ALLOW_RESERVED_NAMES, yesIf(key.name().path().indexOf('\0') >= 0))
                .set(Backend.CLEAN_EXPIRY_QUEUE, options.has(WriteOption.KEEP_EXPIRY_ENTRY) ? "no" : null);
        return switch (options.precondition()) {
            case Precondition.None _ -> headers;
            case Precondition.Matches _, Precondition.Keeps _ ->
                throw new IllegalArgumentException("no node can check this condition");
            case Precondition.Unchanged(Timestamp version) -> headers.set(Backend.BASE, version.internal());
            case Precondition.Amends amends ->
                headers.set(MetadataKeys.POSTED_TO, amends.version().internal())
                        .set(Backend.LAST_SEEN, Objects.toString(amends.changedAt(), null));
            case Precondition.Absent _ -> headers.set(Http.IF_NONE_MATCH, "*");
            case Precondition.ExpiresAt(Timestamp time) -> headers.set(MetadataKeys.IF_DELETE_AT, time.normal());
        };
    }

    private static @Nullable String yesIf(boolean condition) {
        return condition ? "true" : null;
    }

    private static boolean isPrecondition(String name) {
        return name.equals(Http.IF_NONE_MATCH) || name.equals(MetadataKeys.IF_DELETE_AT);
    }

    private static boolean isMetadata(String name) {
        return !NOT_METADATA.contains(name)
                && !name.startsWith(Backend.PREFIX)
                && !name.startsWith(MetadataKeys.EC_PREFIX);
    }

    /** From a node's answer that has a replica or an archive. The length is -1 if it does not say. */
    public static ObjectInfo info(Headers answer, boolean erasureCoded) {
        Timestamp version = version(answer);
        return new ObjectInfo(
                version,
                answer.timestamp(Backend.CHANGED_AT).orElse(version),
                erasureCoded ? answer.number(MetadataKeys.EC_CONTENT_LENGTH).orElse(-1) : storedLength(answer),
                Http.unquoteEtag(answer.get(erasureCoded ? MetadataKeys.EC_ETAG : Http.ETAG, "")),
                answer.selectInto(new Metadata(), ObjectCodec::isMetadata),
                answer.get(Backend.DATA_CONTENT_TYPE));
    }

    /** Of the data or the tombstone; zero for neither. */
    public static Timestamp version(Headers answer) {
        return answer.timestamp(Backend.DATA_TIMESTAMP)
                .or(() -> answer.timestamp(Backend.CHANGED_AT))
                .orElse(Timestamp.ZERO);
    }

    /** From the answer to a POST. */
    public static Metadata systemMetadata(Headers answer) {
        return answer.selectInto(
                new Metadata(), name -> name.startsWith(MetadataKeys.SYSTEM_PREFIX) && isMetadata(name));
    }

    /** The length of the whole replica or archive, whichever part of it the answer holds; -1 if it does not say. */
    public static long storedLength(Headers answer) {
        Matcher range = contentRange(answer);
        return range != null
                ? Long.parseLong(range.group(3))
                : answer.number(Http.CONTENT_LENGTH).orElse(-1);
    }

    /** Which stored bytes the answer's body holds. */
    public static ByteRange storedRange(Response answer) {
        Matcher range = answer.status() == 206 ? contentRange(answer.headers()) : null;
        return range != null && range.group(1) != null
                ? new ByteRange(Long.parseLong(range.group(1)), Long.parseLong(range.group(2)) + 1)
                : new ByteRange(0, answer.status() == 200 ? storedLength(answer.headers()) : 0);
    }

    private static @Nullable Matcher contentRange(Headers answer) {
        String header = answer.get(Http.CONTENT_RANGE);
        Matcher range = header == null ? null : CONTENT_RANGE.matcher(header);
        return range != null && range.matches() ? range : null;
    }

    /** From a 409 to an ordered write. */
    public static Timestamp floor(Headers answer) {
        return answer.timestamp(Backend.FLOOR)
                .or(() -> answer.timestamp(Backend.CHANGED_AT))
                .orElse(Timestamp.ZERO);
    }
}
