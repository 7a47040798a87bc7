package org.needletail.cluster.download;

import java.io.IOException;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.wire.Votes;
import org.needletail.common.Timestamp;
import org.needletail.node.server.Backend;
import org.needletail.ring.Device;
import org.needletail.transport.Headers;

/**
 * Whether a quorum of the primaries has the newest state that any device has shown. Only then may a linearizable read
 * answer. No I/O.
 */
final class ReadQuorum {
    private final int primaries;
    private final boolean isNeeded;
    private final Votes votes;
    private final Map<Integer, Vote> bySlot = new HashMap<>();
    private final BitSet answered = new BitSet();
    private ReplicaState newest = ReplicaState.NOTHING;

    /** See {@link UnsettledException}. {@code hasExpired} is by the node's own clock. */
    record Vote(
            ReplicaState state,
            Timestamp contestedBy,
            boolean contestIsLive,
            boolean hasExpired,
            @Nullable String standing) {
        static Vote of(Headers answer) {
            return new Vote(
                    ReplicaState.of(answer),
                    answer.timestamp(Backend.CONTESTED_BY).orElse(Timestamp.ZERO),
                    answer.isTrue(Backend.CONTEST_IS_LIVE),
                    answer.isTrue(Backend.EXPIRED),
                    answer.get(Backend.STANDING));
        }
    }

    ReadQuorum(List<Device> primaries, boolean isNeeded) {
        this.primaries = primaries.size();
        this.isNeeded = isNeeded;
        votes = new Votes(primaries);
    }

    boolean isNeeded() {
        return isNeeded;
    }

    /** The vote is null if the device did not say. */
    void add(Device device, @Nullable Vote vote) {
        int slot = votes.slotOf(device);
        if (vote != null) {
            newest = Collections.max(List.of(newest, vote.state));
        }
        if (slot >= 0) {
            answered.set(slot);
        }
        if (slot >= 0 && vote != null) {
            bySlot.put(slot, vote);
            votes.add(slot, vote.standing);
        }
    }

    private BitSet slots(Predicate<Vote> test) {
        var slots = new BitSet();
        bySlot.forEach((slot, vote) -> slots.set(slot, test.test(vote)));
        return slots;
    }

    private BitSet agreeing() {
        return slots(vote -> vote.state.equals(newest) && vote.contestedBy.equals(Timestamp.ZERO));
    }

    /** By the clocks of a majority, so that one which is fast hides nothing. */
    boolean hasExpired() {
        return slots(vote -> vote.hasExpired && vote.state.equals(newest)).cardinality() > primaries / 2;
    }

    /** How many more primaries it is worth hearing. */
    int shortfall() {
        if (!isNeeded || votes.isQuorum(agreeing())) {
            return 0;
        }
        return Math.min(Math.max(1, primaries / 2 + 1 - agreeing().cardinality()), primaries - answered.cardinality());
    }

    /** Throws unless the read may answer with this version of the data, or for null that there is none. */
    void require(@Nullable Timestamp served) throws IOException {
        if (!isNeeded || (votes.isQuorum(agreeing()) && (served == null || served.equals(newest.version())))) {
            return;
        }
        if (!votes.isQuorum(slots(_ -> true))) {
            throw votes.tooFew(slots(_ -> true), "answered");
        }
        List<Vote> about = bySlot.values().stream()
                .filter(vote -> vote.contestedBy.isAfter(newest.version()))
                .toList();
        throw new UnsettledException(
                newest,
                about.stream().map(Vote::contestedBy).reduce(Timestamp.ZERO, Timestamp::max),
                about.stream().anyMatch(Vote::contestIsLive));
    }
}
