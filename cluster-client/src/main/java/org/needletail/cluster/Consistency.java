package org.needletail.cluster;

/** What reads and writes of a policy can promise just now. */
public enum Consistency {
    /** As in Swift: handoffs stand in for any number of primaries, and the proxies' clocks order the writes. */
    EVENTUAL,
    /** The policy asks for {@link #STRONG}, but some server is Swift's or an earlier release's. */
    MIXED,
    /** Each object is linearizable. */
    STRONG
}
