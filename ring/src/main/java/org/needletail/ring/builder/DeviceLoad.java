package org.needletail.ring.builder;

/** How far each device is from its quota. */
final class DeviceLoad {
    /** By tier. */
    final int[] quota;
    /** For each tier, the replicas that its devices still lack. One device's excess does not offset another's lack. */
    final int[] hunger;

    private final int[] held;

    DeviceLoad(TierTree tree, int[] quota, Assignment table) {
        this.quota = quota;
        hunger = quota.clone();
        held = new int[tree.size()];
        int[] counts = table.countByDevice();
        for (Tier leaf : tree.leaves) {
            change(leaf, counts[leaf.device().id()]);
        }
    }

    void change(Tier leaf, int replicas) {
        held[leaf.index] += replicas;
        int hungrier = Math.max(0, quota[leaf.index] - held[leaf.index]) - hunger[leaf.index];
        for (Tier tier : leaf.path) {
            hunger[tier.index] += hungrier;
        }
    }

    boolean isBalanced() {
        return hunger[0] == 0;
    }

    /** What a device holds beyond its quota, relative to that quota. Negative if it is hungry. */
    double excess(Tier leaf) {
        return (held[leaf.index] - quota[leaf.index]) / Math.max(quota[leaf.index], 1e-9);
    }
}
