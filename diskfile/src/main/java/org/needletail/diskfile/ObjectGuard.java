package org.needletail.diskfile;

import java.time.Instant;
import java.util.Optional;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;

/**
 * What a node asks before a write replaces what is there, and how the metadata that protects an object outlives a
 * POST. As it stands here it protects nothing, which is Swift's behaviour.
 */
public interface ObjectGuard {
    ObjectGuard NONE = new ObjectGuard() {};

    /** What clients see of an object whose own file holds none of its bytes. */
    record Content(String etag, long length) {}

    /** Whether a write of that time must not destroy an object with this metadata. */
    default boolean protects(Metadata object, Timestamp write) {
        return false;
    }

    /** Whether a POST of that time would end the object's protection sooner, or get round it. */
    default boolean forbidsUpdate(Metadata object, Metadata sent, Timestamp time) {
        return false;
    }

    /** In seconds since the epoch; zero for never. */
    default long expiresAt(Metadata object) {
        return object.number(MetadataKeys.DELETE_AT).orElse(0);
    }

    /** Puts the protection that counts, the data's or a POST's, into {@code merged}. */
    default void merge(Metadata data, Metadata posted, Metadata merged) {}

    /** Whether a POST changes the protection, though it may be too old to change anything else. */
    default boolean changesProtection(StoredObject object, Metadata sent) {
        return false;
    }

    /** Puts the protection that is to count from now on into what a POST of that time stores. */
    default void carryProtection(StoredObject object, Metadata sent, Timestamp time, Metadata posted) {}

    /** Empty if the object's bytes are its own. */
    default Optional<Content> contentElsewhere(Metadata object) {
        return Optional.empty();
    }

    /** The entry that a queue is to get when an object with this metadata has been replaced, if any. */
    default Optional<ObjectName> cleanUpEntry(Metadata replaced, Instant now) {
        return Optional.empty();
    }

    /** What a refused writer is told. */
    default String refusal() {
        return "The object is protected.";
    }
}
