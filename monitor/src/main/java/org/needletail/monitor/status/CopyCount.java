package org.needletail.monitor.status;

import static java.util.Objects.requireNonNullElse;

import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Redundancy;
import org.needletail.common.conf.ErasureScheme;
import org.needletail.monitor.HumanUnits;
import org.needletail.monitor.status.ClusterStatus.Copies;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;

/**
 * Counts the partitions of one ring that lack copies: all that have a primary out of reach, and of those compared, the
 * ones with a primary that is behind.
 */
final class CopyCount {
    private final Ring ring;
    private final Optional<ErasureScheme> scheme;
    private final Redundancy redundancy;
    private final BitSet lostDevices = new BitSet();
    private final Map<Device, Integer> behind = new HashMap<>();
    private final Map<Integer, Divergence> divergences;
    private int unexamined;
    private int compared;
    private int lacking;
    private int spare;

    CopyCount(
            Ring ring,
            Optional<ErasureScheme> scheme,
            Redundancy redundancy,
            Predicate<Device> isLost,
            Map<Integer, Agreement> sample,
            Map<Integer, Divergence> divergences) {
        this.divergences = divergences;
        this.ring = ring;
        this.scheme = scheme;
        this.redundancy = redundancy;
        spare = spareWhenWhole();
        ring.devices().stream().filter(isLost).forEach(device -> lostDevices.set(device.id()));
        if (lostDevices.isEmpty()) {
            sample.forEach(this::count);
        } else {
            for (int partition = 0; partition < ring.partitionCount(); partition++) {
                count(partition, sample.get(partition));
            }
        }
    }

    private void count(int partition, @Nullable Agreement agreement) {
        List<Device> primaries = ring.primaries(partition);
        var good = new BitSet();
        for (int position = 0; position < primaries.size(); position++) {
            good.set(position, !lostDevices.get(primaries.get(position).id()));
        }
        var stale = new BitSet();
        Set<BitSet> losses = new HashSet<>(Set.of(new BitSet()));
        boolean unexplained = false;
        if (agreement != null) {
            int heard = agreement.digests().size();
            compared += heard > 0 && heard == good.cardinality() ? 1 : 0;
            // So many overlap every write's quorum: if they hold nothing, there is nothing to lack.
            if (agreement.isEmpty() && heard > primaries.size() - redundancy.smallestWriteQuorum()) {
                return;
            }
            Divergence divergence = divergences.get(partition);
            if (divergence == null) {
                stale = agreement.emptied();
                losses.add(stale);
            } else {
                stale = divergence.behind();
                losses.addAll(divergence.lacking());
            }
            unexplained = agreement.isAmbiguous() && (divergence == null || !divergence.complete());
        }
        stale.stream().forEach(position -> behind.merge(primaries.get(position), 1, Integer::sum));
        if (good.cardinality() < primaries.size() || !stale.isEmpty() || unexplained) {
            lacking++;
            for (BitSet loss : losses) {
                var left = (BitSet) good.clone();
                left.andNot(loss);
                spare = Math.min(spare, spareOf(left));
            }
        }
        if (unexplained) {
            unexamined++;
            spare = Math.min(spare, Math.max(0, spareWhenWhole() - 1));
        }
    }

    private int spareOf(BitSet good) {
        int promised = spareWhenWhole() - (redundancy.copies() - good.cardinality());
        // Flat XOR may outlive more losses than it promises.
        return promised >= 0 ? promised : redundancy.isReadable(good) ? 0 : -1;
    }

    /** A flat XOR code's name ends in its Hamming distance. */
    private int spareWhenWhole() {
        return scheme.map(code -> code.type().startsWith("flat_xor_hd_")
                        ? Integer.parseInt(code.type().substring("flat_xor_hd_".length())) - 1
                        : code.parityFragments())
                .orElse(redundancy.copies() - 1);
    }

    /** For replicas that are not compared: only so many are known to be whole. */
    CopyCount relyingOn(int whole) {
        spare = Math.min(spare, Math.max(0, whole - 1));
        return this;
    }

    /** In how many partitions each device is behind. */
    Map<Device, Integer> behind() {
        return behind;
    }

    /** Where not every partition was compared just now, what repair left out of sync counts too. */
    Copies as(String name, ClusterStatus.Sync sync, ClusterStatus.Serving serving, boolean countsPartitions) {
        if (compared < ring.partitionCount() && sync.outOfSync() > 0) {
            lacking = (int) Math.max(lacking, countsPartitions ? sync.outOfSync() : 1);
            // An archive is compared only with its neighbours, so repair cannot count its fragments.
            spare = Math.min(
                    spare,
                    Math.max(
                            0,
                            scheme.isPresent()
                                    ? spareWhenWhole() - 1
                                    : requireNonNullElse(sync.fewestCopies(), 1) - 1));
        }
        return new Copies(
                name,
                scheme.map(code -> code.dataFragments() + "+" + code.parityFragments())
                        .orElse(HumanUnits.count(redundancy.copies(), "replica")),
                ring.partitionCount(),
                compared,
                lacking,
                spare,
                spareWhenWhole(),
                unexamined,
                sync,
                serving);
    }
}
