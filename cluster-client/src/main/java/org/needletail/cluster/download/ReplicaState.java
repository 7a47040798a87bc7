package org.needletail.cluster.download;

import java.util.Comparator;
import org.needletail.cluster.wire.ObjectCodec;
import org.needletail.common.Timestamp;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;

/**
 * How far one device has come with an object.
 *
 * @param version of its committed data or its tombstone; zero for neither
 * @param changedAt the ticks of its last change
 */
public record ReplicaState(Timestamp version, long changedAt, boolean hasData) implements Comparable<ReplicaState> {
    static final ReplicaState NOTHING = new ReplicaState(Timestamp.ZERO, 0, false);

    /** A tombstone beats data of the same timestamp. */
    private static final Comparator<ReplicaState> ORDER = Comparator.comparing(ReplicaState::version)
            .thenComparing(state -> !state.hasData)
            .thenComparingLong(ReplicaState::changedAt);

    /** From a node's answer to a read that named no version. */
    static ReplicaState of(Headers answer) {
        Timestamp version = ObjectCodec.version(answer);
        return new ReplicaState(
                version,
                answer.timestamp(Backend.CHANGED_AT).orElse(version).ticks(),
                answer.has(Backend.DATA_TIMESTAMP));
    }

    @Override
    public int compareTo(ReplicaState other) {
        return ORDER.compare(this, other);
    }
}
