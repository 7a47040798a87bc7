package org.needletail.cluster;

import java.util.BitSet;
import org.jspecify.annotations.Nullable;
import org.needletail.common.conf.Policy;
import org.needletail.erasure.ErasureCodec;

/**
 * The arithmetic of one policy on one ring: which sets of copies make a write, and how many nodes a read must hear.
 *
 * @param codec null for replicas
 */
public record Redundancy(int copies, @Nullable ErasureCodec codec, Consistency consistency) {
    public static Redundancy of(Cluster cluster, Policy policy, Placement placement) {
        return new Redundancy(
                placement.primaries().size(),
                policy.isErasureCoded() ? cluster.codec(policy) : null,
                cluster.consistency(policy));
    }

    /** Whether a write that these slots hold may be acknowledged. */
    public boolean isWriteQuorum(BitSet slots) {
        return codec == null ? slots.cardinality() >= Quorum.of(copies) : codec.survivesOneLoss(slots);
    }

    /** The fewest slots that can be a write quorum. */
    public int smallestWriteQuorum() {
        return codec == null ? Quorum.of(copies) : codec.dataFragments() + 1;
    }

    /** How many nodes must store a DELETE or a POST: half, and so many that the others alone cannot decode. */
    public int updateQuorum() {
        return Math.max(Quorum.of(copies), codec == null ? 0 : codec.parityFragments() + 1);
    }

    /** So many primaries that one of them is in every quorum of primaries. */
    public int witnesses() {
        return copies - Math.min(updateQuorum(), smallestWriteQuorum()) + 1;
    }

    /** How many primaries must store a write that every later write has to meet. */
    public int majorityQuorum() {
        return isStrong() ? majority() : Math.max(smallestWriteQuorum(), majority());
    }

    public int majority() {
        return copies / 2 + 1;
    }

    public boolean isStrong() {
        return consistency == Consistency.STRONG;
    }

    /** So many primaries that one of them is in every {@link #majorityQuorum}. */
    public int majorityWitnesses() {
        return copies - (consistency == Consistency.EVENTUAL ? majorityQuorum() : majority()) + 1;
    }

    /** The fewest bodies that give the object back. */
    public int bodiesNeeded() {
        return codec == null ? 1 : codec.dataFragments();
    }

    /** Whether these fragment indexes give the object back. A replica counts as index 0. */
    public boolean isReadable(BitSet indexes) {
        return codec == null ? !indexes.isEmpty() : codec.canDecode(indexes);
    }

    /** Of a readable set, the indexes that are worth reading. */
    public BitSet sources(BitSet indexes) {
        return codec == null ? indexes : codec.sources(indexes);
    }
}
