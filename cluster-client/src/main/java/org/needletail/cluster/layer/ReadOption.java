package org.needletail.cluster.layer;

import java.util.Arrays;

/** How an object or a listing is read. */
public enum ReadOption {
    /** Hears every node out, handoffs too. */
    NEWEST,
    /** Fails rather than answer from too few primaries to have seen an object's last acknowledged change. */
    CERTAIN,
    /** Sees what repair sees, expired and encrypted objects too, and goes by the replication addresses. */
    REPAIR,
    /** Sees an object that has expired and is still there. */
    OPEN_EXPIRED,
    /** A listing shows the names that start with NUL too. */
    RESERVED_NAMES,
    /** For a listing that is asked for again and again, and mostly missing: if no primary has it, no handoff is asked. */
    POLL,
    /** The settings will be relied on for a moment, so others' changes wait. The reader forgets them when it makes one itself. */
    LEASE,
    /** A listing gives the time of each object's data, which no update moves. */
    DATA_TIMES,
    /** The totals of a container or an account may be older than usual. */
    SETTINGS_ONLY;

    public boolean isIn(ReadOption... options) {
        return Arrays.asList(options).contains(this);
    }
}
