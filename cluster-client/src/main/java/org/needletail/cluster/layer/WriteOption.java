package org.needletail.cluster.layer;

/** How an object or a container is written. */
public enum WriteOption {
    /** No listing and no queue hears of it. */
    UNLISTED,
    /** It is to follow every acknowledged write, so its timestamp may be moved past theirs. Only where consistency is strong. */
    ORDERED,
    /** An ordered write fails rather than take a later timestamp. */
    KEEP_TIMESTAMP,
    /** An ordered delete is made only if a quorum's clocks have reached {@link WriteOptions#time}. */
    NOT_BEFORE_TIME,
    /** It passes on what has been decided already, so neither protection nor expiry stands in its way. */
    REPAIR,
    /** The cluster makes it on its own behalf, and not a client. */
    INTERNAL,
    /** An update reaches an object that has expired and is still there. */
    OPEN_EXPIRED,
    /** A delete leaves the object's entry in the expiry queue. */
    KEEP_EXPIRY_ENTRY,
    /** A put goes on only if so many primaries have admitted it that one is in every majority. */
    ASK_PRIMARIES,
    /** It counts only once a majority of the primaries has it. A handoff does not stand in. */
    ON_PRIMARIES,
    /** Every replica must take an object's delete, not just a quorum. */
    ALL_REPLICAS,
    /** A container's delete is reported to its account, though that is deleted. */
    ACCOUNT_DELETED
}
