package org.needletail.lifepoints;

import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;

/**
 * The timestamp offsets that lifepoints use. All are far above the few that Swift gives out, and an offset never
 * overtakes a client's later write.
 */
public final class Offsets {
    private static final int POLICY_BITS = Long.numberOfTrailingZeros(Timestamp.FIRST_OWN_OFFSET);

    /** No conversion has it, since no layout has the index 1. */
    private static final long RELEASE = Timestamp.FIRST_OWN_OFFSET + 1;

    private Offsets() {}

    /** The version that a conversion makes. Two converters make the same one if, and only if, they have the same aim. */
    public static Timestamp converted(Timestamp version, Policy to) {
        long generation = (version.offset() >>> POLICY_BITS) + 1;
        return new Timestamp(version.ticks(), generation << POLICY_BITS | (to.isLayout() ? to.index() : 0));
    }

    /**
     * The stamp of a {@code .meta} file that holds lifepoints. Their time is in its name, so that repair tells two
     * nodes' files of one POST apart, and spreads the one with the newer lifepoints.
     */
    public static Timestamp posted(Timestamp post, Retention lifepoints) {
        return new Timestamp(post.ticks(), lifepoints.time().ticks());
    }

    /** The stamp of a tombstone for something whose protection is over, has passed to another copy, or never took effect. */
    public static Timestamp releasing(Timestamp now) {
        return new Timestamp(now.ticks(), RELEASE);
    }

    public static boolean releases(Timestamp tombstone) {
        return tombstone.offset() == RELEASE;
    }
}
