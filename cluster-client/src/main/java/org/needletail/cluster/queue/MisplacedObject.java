package org.needletail.cluster.queue;

import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;

/**
 * An entry of the reconciler's queue, in Swift's form: a row in a hidden account, with no object behind it.
 *
 * @param policy where the object or its tombstone is, which is not where its container says
 */
public record MisplacedObject(ObjectName name, int policy, boolean deleted) {
    public static final String ACCOUNT = ".misplaced_objects";

    private static final String PUT = "application/x-put";
    private static final String DELETE = "application/x-delete";
    private static final long SECONDS_PER_CONTAINER = 3600;
    private static final Pattern ROW_NAME = Pattern.compile("(\\d{1,9}):(/.*)", Pattern.DOTALL);

    /** The queue has a container for each hour in which such objects last changed. */
    public static String containerFor(Timestamp changedAt) {
        return Long.toString(changedAt.toInstant().getEpochSecond() / SECONDS_PER_CONTAINER * SECONDS_PER_CONTAINER);
    }

    public static Optional<MisplacedObject> parse(String rowName, String contentType) {
        Matcher parts = ROW_NAME.matcher(rowName);
        return parts.matches() && (contentType.equals(PUT) || contentType.equals(DELETE))
                ? ObjectName.parse(parts.group(2))
                        .map(name ->
                                new MisplacedObject(name, Integer.parseInt(parts.group(1)), contentType.equals(DELETE)))
                : Optional.empty();
    }

    public String rowName() {
        return policy + ":" + name.path();
    }

    public String contentType() {
        return deleted ? DELETE : PUT;
    }
}
