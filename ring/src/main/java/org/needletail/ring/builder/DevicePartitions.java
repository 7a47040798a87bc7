package org.needletail.ring.builder;

import java.util.Arrays;

/** The partitions that one device has held, offered in rotation so that each search begins where the last one ended. */
final class DevicePartitions {
    private int[] partitions = new int[0];
    private int size;
    private int cursor;

    void add(int partition) {
        if (size == partitions.length) {
            partitions = Arrays.copyOf(partitions, Math.max(8, 2 * size));
        }
        partitions[size++] = partition;
    }

    int size() {
        return size;
    }

    int next() {
        cursor = (cursor + 1) % size;
        return partitions[cursor];
    }
}
