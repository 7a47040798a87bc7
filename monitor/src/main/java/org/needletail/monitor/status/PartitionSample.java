package org.needletail.monitor.status;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;

/** Chooses the partitions of a ring whose copies are compared. The choice is the same each time, so that progress shows. */
final class PartitionSample {
    /** A ring of up to so many partitions is compared whole. */
    private static final int SIZE = 1024;

    private static final int MAX_SIZE = 16 * SIZE;
    private static final int TRIES_PER_DEVICE = 64;

    /** Odd, so its multiples visit every partition once, and large, so that they scatter. */
    private static final int STRIDE = 0x9E3779B1;

    private PartitionSample() {}

    /** Empty partitions show nothing, and cost little. So the sample grows while few in it hold anything. */
    static Map<Integer, Agreement> compare(PartitionComparison comparison) throws InterruptedException {
        Ring ring = comparison.ring();
        Map<Integer, Agreement> found = comparison.of(first(ring));
        int end = Math.min(ring.partitionCount(), MAX_SIZE);
        for (int from = SIZE; from < end && occupied(found) < SIZE / 2; from += SIZE) {
            found.putAll(comparison.of(IntStream.range(from, from + SIZE)
                    .mapToObj(i -> nth(ring, i))
                    .toList()));
        }
        return found;
    }

    private static long occupied(Map<Integer, Agreement> found) {
        return found.values().stream().filter(each -> !each.isEmpty()).count();
    }

    private static int nth(Ring ring, int n) {
        return (n * STRIDE) & (ring.partitionCount() - 1);
    }

    /** {@link #SIZE} partitions, and then one more for each device that is in none yet: an emptied disk must be seen. */
    private static List<Integer> first(Ring ring) {
        int tries = Math.min(
                ring.partitionCount(), SIZE + TRIES_PER_DEVICE * ring.devices().size());
        List<Integer> chosen = new ArrayList<>();
        Set<Integer> seen = new HashSet<>();
        for (int i = 0; i < tries && (i < SIZE || seen.size() < ring.devices().size()); i++) {
            int partition = nth(ring, i);
            if (seen.addAll(ring.primaries(partition).stream().map(Device::id).toList()) || i < SIZE) {
                chosen.add(partition);
            }
        }
        return chosen;
    }
}
