package org.needletail.it.faults.disk;

/** What an operation asks of a disk. */
enum Access {
    READ,
    /** Writes, but needs no room. */
    CHANGE,
    GROW,
    SYNC
}
