package org.needletail.object.replication;

import org.needletail.diskfile.SuffixHashes;

/** How a primary's copy of a partition compares with ours. */
public enum SyncStatus {
    SAME('='),
    DIFFERENT('!'),
    EMPTY('0'),
    /** Its node answers 507 for it. */
    FAILED('x'),
    /** Its node does not answer. */
    DOWN('?');

    private final char symbol;

    SyncStatus(char symbol) {
        this.symbol = symbol;
    }

    public static SyncStatus ofSymbol(int symbol) {
        for (SyncStatus standing : values()) {
            if (standing.symbol == symbol) {
                return standing;
            }
        }
        return DIFFERENT;
    }

    public static SyncStatus compare(String ours, String theirs) {
        return theirs.equals(ours) ? SAME : theirs.equals(SuffixHashes.NO_DIGEST) ? EMPTY : DIFFERENT;
    }

    char symbol() {
        return symbol;
    }

    public boolean isLost() {
        return this != SAME && this != DIFFERENT;
    }

    public boolean isReachable() {
        return this != FAILED && this != DOWN;
    }
}
