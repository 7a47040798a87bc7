package org.needletail.ring.builder;

/**
 * A change to one partition of a ring of layouts: in the prefixes that end at {@code place} or later, but before
 * {@code until}, one device stands in for another. If {@code until} is a place too, the two devices swap places.
 * Otherwise it is the ring's width, and the first device leaves the partition.
 */
record Move(int place, int until, Tier from, Tier to) {
    Move reversed() {
        return new Move(place, until, to, from);
    }
}
