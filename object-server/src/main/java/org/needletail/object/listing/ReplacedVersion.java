package org.needletail.object.listing;

import org.jspecify.annotations.Nullable;
import org.needletail.common.Metadata;
import org.needletail.diskfile.StoredObject;

/**
 * What a PUT or DELETE replaces, which may have left a trace elsewhere.
 *
 * @param deleteAt zero for none
 * @param metadata the data's own; empty if there was no object
 */
public record ReplacedVersion(long deleteAt, Metadata metadata) {
    public static ReplacedVersion of(@Nullable StoredObject object) {
        return object == null
                ? new ReplacedVersion(0, new Metadata())
                : new ReplacedVersion(object.deleteAt(), object.dataMetadata());
    }
}
