package org.needletail.cluster.layer;

import org.needletail.common.Timestamp;

/** What must hold for a write to be made. Each node checks it for itself. */
public sealed interface Precondition {
    Precondition NONE = new None();

    /** Any write. */
    record None() implements Precondition {}

    /** For a put: there is no such object. */
    record Absent() implements Precondition {}

    /** For a delete: the object expires at this time. */
    record ExpiresAt(Timestamp time) implements Precondition {}
}
