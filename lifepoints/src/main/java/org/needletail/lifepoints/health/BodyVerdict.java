package org.needletail.lifepoints.health;

import org.needletail.common.Timestamp;

/** What is to become of a body, given what its home holds. No I/O. */
enum BodyVerdict {
    /** Home points at it. */
    KEEP,
    /** Home has something newer. */
    REMOVE,
    /** It is a conversion's, which stopped before the pointer was swung. */
    SWING,
    /** Home has nothing, or something older: the pointer is lost, or the PUT never got that far. */
    ORPHAN;

    static BodyVerdict of(Timestamp body, Timestamp newestAtHome, boolean homeIsLive) {
        if (newestAtHome.isAfter(body)) {
            return REMOVE;
        }
        if (homeIsLive && newestAtHome.ticks() == body.ticks()) {
            return newestAtHome.equals(body) ? KEEP : SWING;
        }
        return ORPHAN;
    }
}
