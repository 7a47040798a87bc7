package org.needletail.ring.builder;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.needletail.common.pickle.Tuple;

/** Swift's measure of how far a table is from the widest spread: the replicas that crowd a tier, in percent. */
final class Dispersion {
    final double replicas;

    private final TierTree tree;
    private final int[] allowed;
    /** For each tier, how many partitions have no replica there, how many have one, and so on. */
    private final int[][] histograms;

    private final double percent;

    Dispersion(TierTree tree, Assignment table, double replicas) {
        this.tree = tree;
        this.replicas = replicas;
        allowed = Arrays.stream(tree.evenSplit(replicas))
                .mapToInt(share -> (int) Math.ceil(share))
                .toArray();
        histograms = new int[tree.size()][Math.max(table.rows().size(), (int) Math.ceil(replicas)) + 1];
        for (int[] histogram : histograms) {
            histogram[0] = table.partitions();
        }
        int[] counts = new int[tree.size()];
        long crowding = 0;
        for (int partition = 0; partition < table.partitions(); partition++) {
            crowding += tally(table, partition, counts);
        }
        percent = 100.0 * crowding / (table.partitions() * replicas);
    }

    double percent() {
        return percent;
    }

    /** The regions, zones, servers and devices that hold anything. */
    List<Tier> tiers() {
        return tree.all.stream().filter(tier -> placed(tier) > 0).toList();
    }

    int allowed(Tier tier) {
        return allowed[tier.index];
    }

    List<Integer> histogram(Tier tier) {
        return Arrays.stream(histograms[tier.index]).boxed().toList();
    }

    long placed(Tier tier) {
        return replicasBeyond(tier, 0);
    }

    /** The share of a tier's replicas that are beyond its allowance. */
    double percent(Tier tier) {
        return 100.0 * replicasBeyond(tier, allowed(tier)) / placed(tier);
    }

    /** The histograms as a builder file caches them. */
    Map<Tuple, List<Integer>> graph() {
        Map<Tuple, List<Integer>> graph = new LinkedHashMap<>();
        tiers().forEach(tier -> graph.put(Tuple.of(tier.key.toArray()), histogram(tier)));
        return graph;
    }

    private long replicasBeyond(Tier tier, int limit) {
        long beyond = 0;
        int[] histogram = histograms[tier.index];
        for (int count = limit + 1; count < histogram.length; count++) {
            beyond += (long) histogram[count] * (count - limit);
        }
        return beyond;
    }

    /** Enters one partition in the histograms, and returns its excess replicas at the depth where it has most. */
    private int tally(Assignment table, int partition, int[] counts) {
        int worst = 0;
        for (int depth = 1; depth <= Tier.DEVICE_DEPTH; depth++) {
            for (int replica = 0; replica < table.replicas(partition); replica++) {
                counts[tree.leaf(table.get(partition, replica)).path[depth].index]++;
            }
            int excess = 0;
            for (int replica = 0; replica < table.replicas(partition); replica++) {
                int tier = tree.leaf(table.get(partition, replica)).path[depth].index;
                // A tier met again has been cleared, and then these change nothing.
                histograms[tier][0]--;
                histograms[tier][counts[tier]]++;
                excess += Math.max(0, counts[tier] - allowed[tier]);
                counts[tier] = 0;
            }
            worst = Math.max(worst, excess);
        }
        return worst;
    }
}
