package org.needletail.monitor.locate;

import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Redundancy;
import org.needletail.cluster.Retention;
import org.needletail.cluster.lifepoints.Description;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.monitor.Words;
import org.needletail.monitor.locate.Location.State;
import org.needletail.transport.Headers;

/**
 * What the devices of one partition said of one name.
 *
 * @param policy null for a listing
 */
record Survey(@Nullable Policy policy, Placement placement, Redundancy redundancy, List<Sighting> sightings) {
    Sighting newest() {
        return sightings.stream()
                .max(Comparator.comparing(Sighting::committed)
                        .thenComparing(Sighting::version)
                        .thenComparing(Sighting::changedAt))
                .orElseThrow();
    }

    /** The newest version, with the latest lifepoints that any copy has. */
    Description object() {
        Sighting newest = newest();
        Headers metadata = newest.headers().copy();
        Retention.winnerIn(sightings.stream().map(Sighting::headers), newest.version())
                .ifPresent(lifepoints -> lifepoints.storeIn(metadata));
        return new Description(newest.version(), newest.changedAt(), metadata);
    }

    /** Versions before {@code since} do not count. Offsets are left out, since a conversion adds one. */
    Condition condition(Timestamp since) {
        Sighting newest = newest();
        boolean found = newest.committed() && newest.version().ticks() >= Math.max(1, since.ticks());
        if (found && !newest.exists()) {
            return Condition.GONE;
        }
        // One archive is enough for an object without bytes.
        if (found && (redundancy.isReadable(pieces(newest.version())) || newest.isEmptyArchive())) {
            return Condition.READABLE;
        }
        // A failed drive holds nothing that can be read, but a silent server may.
        if (sightings.stream().anyMatch(sighting -> sighting.position() != null && sighting.isSilent())) {
            return Condition.UNKNOWN;
        }
        return found ? Condition.UNREADABLE : Condition.MISSING;
    }

    private BitSet pieces(Timestamp version) {
        var pieces = new BitSet();
        sightings.stream()
                .flatMapToLong(sighting -> sighting.indexesOf(version))
                .filter(index -> index >= 0 && index < redundancy.copies())
                .forEach(index -> pieces.set((int) index));
        return pieces;
    }

    /** Whether the newest version has too few fragments within reach. */
    boolean lacksFragments() {
        return newest().exists() && newest().committed() && condition(Timestamp.ZERO) != Condition.READABLE;
    }

    boolean isWhole() {
        return count(State.CURRENT) == placement.primaries().size();
    }

    private long count(State state) {
        Sighting newest = newest();
        return sightings.stream()
                .filter(sighting -> sighting.position() != null && sighting.stateBeside(newest) == state)
                .count();
    }

    boolean foundNothing() {
        return sightings.stream().allMatch(sighting -> sighting.version().equals(Timestamp.ZERO));
    }

    String summary() {
        int primaries = placement.primaries().size();
        String share = " of " + primaries + " primaries";
        if (lacksFragments()) {
            return "unreadable, with " + Words.count(pieces(newest().version()).cardinality(), "fragment")
                    + " within reach where it needs " + redundancy.bodiesNeeded();
        }
        if (newest().exists()) {
            return "current on " + count(State.CURRENT) + share;
        }
        if (foundNothing()) {
            long silent = primaries - count(State.MISSING);
            return silent == 0
                    ? "not found, by " + primaries + share
                    : "not seen, but " + silent + share + " could not tell";
        }
        return count(State.DELETED) > 0 ? "deleted on " + count(State.DELETED) + share : "committed on none" + share;
    }
}
