package org.needletail.object.listing;

import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Pointer;
import org.needletail.object.diskfile.StoredObject;

/**
 * What a PUT or DELETE replaces, as far as that has left a trace elsewhere.
 *
 * @param deleteAt zero for none
 */
public record Predecessor(long deleteAt, @Nullable Pointer pointer) {
    public static Predecessor of(@Nullable StoredObject object) {
        return object == null
                ? new Predecessor(0, null)
                : new Predecessor(
                        object.deleteAt(), Pointer.in(object.dataMetadata()).orElse(null));
    }
}
