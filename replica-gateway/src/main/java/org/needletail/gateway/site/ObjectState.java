package org.needletail.gateway.site;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.common.Timestamp;

/**
 * What the cluster has under an object's name.
 *
 * @param object null if there is none
 * @param changedAt of the last write, update or delete; zero if the cluster knows nothing of it
 */
public record ObjectState(@Nullable ObjectInfo object, Timestamp changedAt) {
    public boolean exists() {
        return object != null;
    }

    public ObjectInfo info() {
        return requireNonNull(object);
    }

    /** Of the data, or else the delete. */
    public Timestamp dataAt() {
        return object != null ? object.version() : changedAt;
    }
}
