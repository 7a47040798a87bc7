package org.needletail.cluster.layer;

import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Timestamp;

/** What must hold for a write to be made. Unless consistency is strong, each node checks it for itself. */
public sealed interface Precondition {
    Precondition NONE = new None();

    /** Any write. */
    record None() implements Precondition {}

    /** For a put: there is no such object. */
    record Absent() implements Precondition {}

    /** For an ordered put or delete: there is such an object, and it passes the test. */
    record Matches(Predicate<ObjectInfo> test) implements Precondition {}

    /** What the others of an ordered write come to: no data or tombstone is newer than this. Else it is a conflict. */
    record Unchanged(Timestamp version) implements Precondition {}

    /**
     * For an update: the object passes the test, and what it has under these names stays unless the update gives them.
     */
    record Keeps(Predicate<String> names, Predicate<ObjectInfo> test) implements Precondition {}

    /**
     * What an ordered update comes to: its metadata is for this version, and for none that turns up later.
     *
     * @param changedAt if set, no other update may have come since
     */
    record Amends(Timestamp version, @Nullable Timestamp changedAt) implements Precondition {}

    /** For a delete: the object expires at this time. */
    record ExpiresAt(Timestamp time) implements Precondition {}
}
