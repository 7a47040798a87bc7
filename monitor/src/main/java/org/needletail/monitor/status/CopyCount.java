package org.needletail.monitor.status;

import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Redundancy;
import org.needletail.common.conf.ErasureScheme;
import org.needletail.monitor.Words;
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
    private int compared;
    private int lacking;
    private int spare;

    CopyCount(
            Ring ring,
            Optional<ErasureScheme> scheme,
            Redundancy redundancy,
            Predicate<Device> isLost,
            Map<Integer, Agreement> sample) {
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
        if (agreement != null) {
            int heard = agreement.digests().size();
            compared += heard > 0 && heard == good.cardinality() ? 1 : 0;
            // So many overlap every write's quorum: if they hold nothing, there is nothing to lack.
            if (agreement.isEmpty() && heard > primaries.size() - redundancy.smallestWriteQuorum()) {
                return;
            }
            BitSet stale = agreement.behind();
            stale.stream().forEach(position -> behind.merge(primaries.get(position), 1, Integer::sum));
            good.andNot(stale);
        }
        if (good.cardinality() < primaries.size()) {
            lacking++;
            spare = Math.min(spare, spareOf(good));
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

    /** In how many partitions each device is behind. */
    Map<Device, Integer> behind() {
        return behind;
    }

    Copies as(String name) {
        return new Copies(
                name,
                scheme.map(code -> code.dataFragments() + "+" + code.parityFragments())
                        .orElse(Words.count(redundancy.copies(), "replica")),
                ring.partitionCount(),
                compared,
                lacking,
                spare,
                spareWhenWhole());
    }
}
