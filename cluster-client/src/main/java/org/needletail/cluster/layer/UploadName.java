package org.needletail.cluster.layer;

import java.util.Optional;
import java.util.OptionalInt;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.Urls;

/**
 * One S3 multipart upload. As in Swift, it lies in the container {@code BUCKET+segments}: a marker {@code KEY/ID} while
 * it is open, and its parts {@code KEY/ID/NUMBER}. A part's name may go on with {@code /ATTEMPT}.
 */
public record UploadName(String account, String bucket, String key, String id) {
    public static final String CONTAINER_SUFFIX = "+segments";
    private static final String ID = "[A-Za-z0-9_=-]{48}";
    private static final Pattern STORED =
            Pattern.compile("(.+)/(" + ID + ")(?:/(\\d{1,5})(?:/\\d{1,18})?)?", Pattern.DOTALL);

    public static boolean isId(String text) {
        return text.matches(ID);
    }

    /** As long as Swift's ids, and in the order of time. */
    public static String newId(Timestamp now) {
        return "u" + now.normal().replace(".", "")
                + UUID.randomUUID().toString().replace("-", "");
    }

    /** The upload that an object is the marker or a part of. */
    public static Optional<UploadName> ofStored(ObjectName name) {
        if (!name.container().endsWith(CONTAINER_SUFFIX)) {
            return Optional.empty();
        }
        Matcher parts = STORED.matcher(name.object());
        return parts.matches()
                ? Optional.of(
                        new UploadName(name.account(), bucketOf(name.container()), parts.group(1), parts.group(2)))
                : Optional.empty();
    }

    /** The same for a manifest's {@code /container/object}. */
    public static Optional<UploadName> ofSegment(String account, String segment) {
        return ObjectName.parse("/" + account + segment).flatMap(UploadName::ofStored);
    }

    /** Reads {@link #toString}. */
    public static Optional<UploadName> parse(String text) {
        return ObjectName.parse(Urls.unquote(text)).flatMap(UploadName::ofStored);
    }

    /** The container itself, or the one whose parts it holds. */
    public static String bucketOf(String container) {
        return container.endsWith(CONTAINER_SUFFIX)
                ? container.substring(0, container.length() - CONTAINER_SUFFIX.length())
                : container;
    }

    public ContainerKey container() {
        return new ContainerKey(account, bucket + CONTAINER_SUFFIX);
    }

    public ObjectName marker() {
        return named(key + "/" + id);
    }

    /** What its parts' names start with. So may those of an upload to another key. */
    public String partPrefix() {
        return key + "/" + id + "/";
    }

    public ObjectName part(int number) {
        return named(partPrefix() + number);
    }

    /** No later attempt can replace this one, which a completed object may name. */
    public ObjectName newAttempt(int number) {
        return named(partPrefix() + number + "/" + ThreadLocalRandom.current().nextLong(1L << 59));
    }

    /** While this exists, the parts stay. It is for a copy of the manifest that nothing keeps track of. */
    public ObjectName keepMark() {
        return part(0);
    }

    /** Empty unless that is the name of one of its parts. */
    public OptionalInt numberOf(String name) {
        Matcher parts = STORED.matcher(name);
        return parts.matches()
                        && parts.group(3) != null
                        && parts.group(1).equals(key)
                        && parts.group(2).equals(id)
                ? OptionalInt.of(Integer.parseInt(parts.group(3)))
                : OptionalInt.empty();
    }

    public ObjectName named(String object) {
        return new ObjectName(account, bucket + CONTAINER_SUFFIX, object);
    }

    @Override
    public String toString() {
        return marker().toString();
    }
}
