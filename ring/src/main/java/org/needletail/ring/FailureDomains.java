package org.needletail.ring;

import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Numbers the regions, zones, servers and devices that hold partitions, so that a set of them is a bit set. */
final class FailureDomains {
    /** Region, zone, server and device, from the widest to the narrowest. */
    static final int LEVELS = 4;

    private final int[][] numbers;
    private final int[] counts = new int[LEVELS];

    FailureDomains(int idLimit, List<Device> assigned) {
        numbers = new int[LEVELS][idLimit];
        Map<List<?>, Integer> known = new HashMap<>();
        for (Device device : assigned) {
            List<?> path = List.of(device.region(), device.zone(), device.ip(), device.id());
            for (int level = 0; level < LEVELS; level++) {
                int next = known.size();
                Integer number = known.putIfAbsent(path.subList(0, level + 1), next);
                if (number == null) {
                    counts[level]++;
                }
                numbers[level][device.id()] = number == null ? next : number;
            }
        }
    }

    /** The number, unique over all levels, of the device's domain at this level. */
    int of(int level, int deviceId) {
        return numbers[level][deviceId];
    }

    int count(int level) {
        return counts[level];
    }
}
