package org.needletail.ring.builder;

/**
 * Orders each partition's newly placed replicas so that every device gets about as many of one fragment index as of
 * another. Reads favour the first indexes, so a device that had only those would work harder than its peers.
 */
final class IndexMixer {
    private static final int MAX_PASSES = 8;

    private final Assignment old;
    private final Assignment table;
    /** By replica, then by device id. */
    private final int[][] counts;

    private IndexMixer(Assignment old, Assignment table) {
        this.old = old;
        this.table = table;
        counts = new int[table.rows().size()][Assignment.NONE];
        for (int replica = 0; replica < counts.length; replica++) {
            for (char id : table.rows().get(replica)) {
                counts[replica][id]++;
            }
        }
    }

    /** Swaps only entries that were vacant in the old table, so no stored fragment changes its index. */
    static void mix(Assignment old, Assignment table) {
        var mixer = new IndexMixer(old, table);
        boolean improving = true;
        for (int pass = 0; pass < MAX_PASSES && improving; pass++) {
            improving = false;
            for (int partition = 0; partition < table.partitions(); partition++) {
                improving |= mixer.improve(partition);
            }
        }
    }

    private boolean improve(int partition) {
        boolean improved = false;
        for (int second = 1; second < table.replicas(partition); second++) {
            for (int first = 0; first < second && old.get(partition, second) == Assignment.NONE; first++) {
                if (old.get(partition, first) == Assignment.NONE) {
                    improved |= swapUnlessWorse(partition, first, second);
                }
            }
        }
        return improved;
    }

    /** Judges by the sum of the squared counts. A swap that leaves it equal is made too, and opens the way to others. */
    private boolean swapUnlessWorse(int partition, int first, int second) {
        int one = table.get(partition, first);
        int other = table.get(partition, second);
        int gain = counts[first][one] - counts[second][one] + counts[second][other] - counts[first][other] - 2;
        if (gain >= 0) {
            replace(partition, first, other);
            replace(partition, second, one);
        }
        return gain > 0;
    }

    private void replace(int partition, int replica, int deviceId) {
        counts[replica][table.get(partition, replica)]--;
        counts[replica][deviceId]++;
        table.set(partition, replica, deviceId);
    }
}
