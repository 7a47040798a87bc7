package org.needletail.ring.builder;

import java.util.Arrays;
import java.util.List;
import java.util.random.RandomGenerator;

/** The table of device ids, with a row for each replica and a column for each partition. The last row may be short. */
final class Assignment {
    /** Marks an entry that has no device, and so is one above the highest id. */
    static final int NONE = 0xFFFF;

    private final int partitions;
    private final char[][] rows;

    Assignment(int partitions, List<char[]> rows) {
        this.partitions = partitions;
        this.rows = rows.toArray(char[][]::new);
    }

    /** A copy for another replica count, whose new entries have no device. */
    Assignment resized(double replicas) {
        char[][] resized = new char[(int) Math.ceil(replicas)][];
        for (int replica = 0; replica < resized.length; replica++) {
            char[] old = replica < rows.length ? rows[replica] : new char[0];
            int length = (int) (partitions * Math.min(1, replicas - replica));
            resized[replica] = Arrays.copyOf(old, length);
            Arrays.fill(resized[replica], Math.min(old.length, length), length, (char) NONE);
        }
        return new Assignment(partitions, List.of(resized));
    }

    Assignment copy() {
        return new Assignment(partitions, rows().stream().map(char[]::clone).toList());
    }

    /** A view of the first rows, or of all if there are no more. */
    Assignment prefix(int width) {
        return new Assignment(partitions, rows().subList(0, Math.min(width, rows.length)));
    }

    int[] shuffledPartitions(RandomGenerator random) {
        int[] order = new int[partitions];
        for (int i = 1; i < order.length; i++) {
            int other = random.nextInt(i + 1);
            order[i] = order[other];
            order[other] = i;
        }
        return order;
    }

    List<char[]> rows() {
        return List.of(rows);
    }

    boolean isEmpty() {
        return rows.length == 0;
    }

    int partitions() {
        return partitions;
    }

    /** The number of entries. */
    int size() {
        return Arrays.stream(rows).mapToInt(row -> row.length).sum();
    }

    /** The number of replicas of one partition. */
    int replicas(int partition) {
        return isEmpty() || partition < rows[rows.length - 1].length ? rows.length : rows.length - 1;
    }

    int get(int partition, int replica) {
        return rows[replica][partition];
    }

    void set(int partition, int replica, int deviceId) {
        rows[replica][partition] = (char) deviceId;
    }

    /** The first replica of the partition that is on the device, or -1. */
    int find(int partition, int deviceId) {
        for (int replica = 0; replica < replicas(partition); replica++) {
            if (rows[replica][partition] == deviceId) {
                return replica;
            }
        }
        return -1;
    }

    /** How many entries each id has, up to {@link #NONE}. */
    int[] countByDevice() {
        int[] counts = new int[NONE + 1];
        for (char[] row : rows) {
            for (char id : row) {
                counts[id]++;
            }
        }
        return counts;
    }
}
