package org.needletail.object.repair;

import org.needletail.object.hashes.SuffixHashes;

/** How a primary's copy of a partition compares with ours. */
enum Standing {
    SAME('='),
    DIFFERENT('!'),
    EMPTY('0'),
    /** Its node answers 507 for it. */
    FAILED('x'),
    /** Its node does not answer. */
    DOWN('?');

    private final char symbol;

    Standing(char symbol) {
        this.symbol = symbol;
    }

    static Standing ofSymbol(int symbol) {
        for (Standing standing : values()) {
            if (standing.symbol == symbol) {
                return standing;
            }
        }
        return DIFFERENT;
    }

    static Standing compare(String ours, String theirs) {
        return theirs.equals(ours) ? SAME : theirs.equals(SuffixHashes.NO_DIGEST) ? EMPTY : DIFFERENT;
    }

    char symbol() {
        return symbol;
    }

    boolean isLost() {
        return this != SAME && this != DIFFERENT;
    }

    boolean isReachable() {
        return this != FAILED && this != DOWN;
    }
}
