package org.needletail.cluster.layer;

import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policies;
import org.needletail.common.conf.Policy;

/**
 * A container or an account, without its rows.
 *
 * @param policy the index of a container's
 * @param createdAt when the replica that answered was made
 * @param putAt when it was last put; for a container, or updated
 * @param metadata its settings, and its totals under Swift's names
 * @param isLeased whether no change of the settings is acknowledged within {@link ContainerLayer#LEASE} of the question
 */
public record ContainerInfo(
        int policy, Timestamp createdAt, Timestamp putAt, Timestamp deletedAt, Metadata metadata, boolean isLeased) {
    public static final String OBJECT_COUNT = "X-Container-Object-Count";
    public static final String BYTES_USED = "X-Container-Bytes-Used";
    public static final String CONTAINER_COUNT = "X-Account-Container-Count";

    private static final Pattern TOTAL =
            Pattern.compile("X-(Account|Container)-(Storage-Policy-.+-)?(Object-Count|Container-Count|Bytes-Used)");

    /** Whether the two are one container, with the same values for those settings whose names pass the test. */
    public boolean agreesWith(ContainerInfo other, Predicate<String> names) {
        Predicate<String> settings = names.and(TOTAL.asMatchPredicate().negate());
        return policy == other.policy
                && deletedAt.equals(other.deletedAt)
                && metadata.select(settings)
                        .asMap()
                        .equals(other.metadata.select(settings).asMap());
    }

    /** Of an account. */
    public long containerCount() {
        return metadata.number(CONTAINER_COUNT).orElse(0);
    }

    /** Of a container. */
    public Policy policy(Policies known) throws StoreException {
        return known.byIndex(policy)
                .orElseThrow(() -> new StoreException.Unavailable(
                        "The container has storage policy " + policy + ", which this host's swift.conf lacks."));
    }
}
