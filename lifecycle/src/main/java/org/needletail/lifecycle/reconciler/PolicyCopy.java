package org.needletail.lifecycle.reconciler;

import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.common.Timestamp;

/**
 * What one policy has under an object's name.
 *
 * @param writtenAt of the data or the tombstone, and not of a POST: that must not let older data win. Zero for neither.
 * @param object null unless there is data
 */
record PolicyCopy(
        ObjectKey key, Timestamp writtenAt, @Nullable ObjectInfo object) {}
