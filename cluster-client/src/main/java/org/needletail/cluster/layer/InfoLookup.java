package org.needletail.cluster.layer;

import org.jspecify.annotations.Nullable;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;

/**
 * What is known of a container or an account, system metadata included.
 *
 * @param info null if it does not exist, or if that is not known; shared, and not to be changed
 * @param isUnknown whether the nodes failed to say if it exists
 */
public record InfoLookup(@Nullable ContainerInfo info, boolean isUnknown) {
    public boolean exists() {
        return info != null;
    }

    /** Whether it is known not to exist. */
    public boolean isAbsent() {
        return info == null && !isUnknown;
    }

    /** Empty unless it exists. */
    public Metadata metadata() {
        return info == null ? new Metadata() : info.metadata();
    }

    public ContainerInfo require() throws StoreException {
        if (info == null) {
            throw isUnknown ? new StoreException.Unavailable(null) : new StoreException.NotFound(Timestamp.ZERO);
        }
        return info;
    }
}
