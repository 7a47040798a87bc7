package org.needletail.monitor.locate;

/** What a GET of one object would come to, as far as HEADs can tell. */
public enum Readability {
    READABLE,
    /** Deleted, or expired. */
    GONE,
    /** No device has the version that was looked for, or a tombstone for it. */
    MISSING,
    /** Some of it is left, but not enough. */
    UNREADABLE,
    /** It depends on primaries that did not answer. */
    UNKNOWN
}
