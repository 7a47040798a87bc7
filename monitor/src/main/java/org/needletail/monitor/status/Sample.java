package org.needletail.monitor.status;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;

/** Chooses the partitions of a ring whose copies are compared. The choice is the same each time, so that progress shows. */
final class Sample {
    /** A ring of up to so many partitions is compared whole. */
    static final int SIZE = 1024;

    private static final int TRIES_PER_DEVICE = 64;

    /** Odd, so its multiples visit every partition once, and large, so that they scatter. */
    private static final int STRIDE = 0x9E3779B1;

    private Sample() {}

    /** {@link #SIZE} partitions, and then one more for each device that is in none yet: an emptied disk must be seen. */
    static List<Integer> of(Ring ring) {
        int tries = Math.min(
                ring.partitionCount(), SIZE + TRIES_PER_DEVICE * ring.devices().size());
        List<Integer> chosen = new ArrayList<>();
        Set<Integer> seen = new HashSet<>();
        for (int i = 0; i < tries && (i < SIZE || seen.size() < ring.devices().size()); i++) {
            int partition = (i * STRIDE) & (ring.partitionCount() - 1);
            if (seen.addAll(ring.primaries(partition).stream().map(Device::id).toList()) || i < SIZE) {
                chosen.add(partition);
            }
        }
        return chosen;
    }
}
