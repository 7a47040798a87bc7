package org.needletail.cluster.download;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Redundancy;
import org.needletail.common.Md5;
import org.needletail.common.Timestamp;
import org.needletail.ring.Device;

/** What the answers so far mean: which version to serve, whether it can be, and whom it is worth asking again. No I/O. */
final class ReadTally {
    private final Redundancy redundancy;
    private final List<Device> primaries;
    private final Goal goal;
    private final List<NodeAnswer.Found> found = new ArrayList<>();
    private final Map<Integer, NodeAnswer> latest = new LinkedHashMap<>();
    private final BitSet heardPrimaries = new BitSet();
    private Timestamp newestDurable = Timestamp.ZERO;
    private Timestamp newestTombstone = Timestamp.ZERO;
    private Timestamp newestExpiry = Timestamp.ZERO;
    private boolean goneOnAPrimary;
    private @Nullable ObjectVersion version;

    /**
     * What a search is for.
     *
     * @param pinned the version that a read has already begun to serve
     * @param held the indexes of it that the reader still has
     */
    record Goal(boolean needsBodies, @Nullable ObjectVersion pinned, BitSet held) {
        static Goal newest(boolean needsBodies) {
            return new Goal(needsBodies, null, new BitSet());
        }
    }

    ReadTally(Redundancy redundancy, List<Device> primaries, Goal goal) {
        this.redundancy = redundancy;
        this.primaries = primaries;
        this.goal = goal;
        this.version = goal.pinned();
    }

    void add(NodeAnswer answer) {
        latest.put(answer.device().id(), answer);
        switch (answer) {
            case NodeAnswer.Found copy -> {
                found.add(copy);
                newestDurable = Timestamp.max(newestDurable, copy.durable());
            }
            case NodeAnswer.Missing missing -> newestTombstone = Timestamp.max(newestTombstone, missing.deletedAt());
            case NodeAnswer.Expired expired -> newestExpiry = Timestamp.max(newestExpiry, expired.changedAt());
            case NodeAnswer.Failed _ -> {
                return;
            }
        }
        for (int slot = 0; slot < primaries.size(); slot++) {
            if (primaries.get(slot).id() == answer.device().id()) {
                heardPrimaries.set(slot);
                goneOnAPrimary |= answer instanceof NodeAnswer.Expired
                        || (answer instanceof NodeAnswer.Missing missing
                                && missing.deletedAt().isAfter(Timestamp.ZERO));
            }
        }
        if (goal.pinned() == null) {
            version = isGone() ? null : newestVersion();
        }
    }

    /** A tombstone beats older data, whatever was posted to that since. An expiry yields to a later POST. */
    private boolean isGone() {
        if (newestTombstone.isAfter(newestDurable)) {
            return true;
        }
        return !newestDurable.isAfter(newestExpiry)
                && found.stream()
                        .noneMatch(copy -> copy.version().timestamp().equals(newestDurable)
                                && copy.changedAt().isAfter(newestExpiry));
    }

    /** Whether some node holds a version that has not been deleted, though it may not have given it. */
    boolean knowsOfLiveData() {
        return !isGone();
    }

    /** Two proxies may have used one timestamp for different bytes: then the version with more copies. */
    private @Nullable ObjectVersion newestVersion() {
        Map<ObjectVersion, Integer> counts = new LinkedHashMap<>();
        for (NodeAnswer.Found copy : found) {
            if (copy.version().timestamp().equals(newestDurable)) {
                counts.merge(copy.version(), 1, Integer::sum);
            }
        }
        return counts.entrySet().stream()
                .max(Map.Entry.comparingByValue())
                .map(Map.Entry::getKey)
                .orElse(null);
    }

    /** The newest version that some node holds as durable, unless a tombstone is newer. */
    @Nullable
    ObjectVersion version() {
        return version;
    }

    /** Zero if the object was never there. */
    Timestamp goneAt() {
        return Timestamp.max(newestTombstone, newestExpiry);
    }

    /** The answers that are of {@link #version}. */
    List<NodeAnswer.Found> copies() {
        return found.stream().filter(copy -> copy.version().equals(version)).toList();
    }

    /** The indexes of {@link #version} whose bytes are at hand. */
    BitSet indexes() {
        var indexes = (BitSet) goal.held().clone();
        for (NodeAnswer.Found copy : found) {
            if (copy.body() != null && copy.version().equals(version) && copy.index() < redundancy.copies()) {
                indexes.set(copy.index());
            }
        }
        return indexes;
    }

    /** One archive is enough for an object without bytes. So a pointer lasts as long as any of its copies. */
    boolean isEmpty() {
        return version != null && version.etag().equals(Md5.OF_NOTHING);
    }

    /** How many more bodies are needed, at the least. */
    int bodiesShort() {
        if (!goal.needsBodies() || isEmpty()) {
            return 0;
        }
        BitSet indexes = indexes();
        return redundancy.isReadable(indexes) ? 0 : Math.max(1, redundancy.bodiesNeeded() - indexes.cardinality());
    }

    /** How many more primaries must answer before no acknowledged write or delete can have been missed among them. */
    int witnessesShort() {
        return goal.pinned() != null ? 0 : Math.max(0, redundancy.witnesses() - heardPrimaries.cardinality());
    }

    boolean canServe() {
        return version != null && bodiesShort() == 0;
    }

    /** Whether 404 is known to be right. Silent primaries prove nothing, and nor do handoffs, which may be stale. */
    boolean provesAbsence() {
        return isGone() && (witnessesShort() == 0 || goneOnAPrimary);
    }

    /** The primaries that answered, but lack the newest version or tombstone. */
    List<Device> laggards() {
        Timestamp newest = Timestamp.max(newestDurable, newestTombstone);
        List<Device> laggards = new ArrayList<>(0);
        for (Device primary : primaries) {
            boolean lags = switch (latest.get(primary.id())) {
                case NodeAnswer.Found copy -> newest.isAfter(copy.durable());
                case NodeAnswer.Missing _ -> newestDurable.isAfter(newestTombstone);
                case null, default -> false;
            };
            if (lags) {
                laggards.add(primary);
            }
        }
        return laggards;
    }

    /** The devices that may give a needed index of {@link #version} if asked for just that. */
    List<Device> worthAskingAgain() {
        ObjectVersion wanted = version;
        if (wanted == null || bodiesShort() == 0) {
            return List.of();
        }
        BitSet have = indexes();
        return latest.values().stream()
                .filter(answer -> switch (answer) {
                    case NodeAnswer.Found copy ->
                        copy.holdings(wanted.timestamp()).stream().anyMatch(index -> !have.get(index));
                    case NodeAnswer.Missing missing -> redundancy.codec() != null && !missing.askedByVersion();
                    case NodeAnswer.Expired _, NodeAnswer.Failed _ -> false;
                })
                .map(NodeAnswer::device)
                .toList();
    }
}
