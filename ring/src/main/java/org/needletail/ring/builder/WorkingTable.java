package org.needletail.ring.builder;

import java.util.function.IntPredicate;
import java.util.random.RandomGenerator;

/**
 * The table during a rebalance, opened at one partition at a time. A replica that already differs from the old table
 * is <em>fresh</em>: no data has gone there yet, so it can be sent elsewhere at no cost.
 */
final class WorkingTable {
    final TierTree tree;
    final Assignment table;
    final DeviceLoad load;
    /** Of the open partition. */
    final Spread spread;

    private final Assignment old;
    private final IntPredicate settled;
    private int partition = -1;

    /**
     * Begins with the table as it stands.
     *
     * @param settled whether a partition's last move is long enough ago
     */
    WorkingTable(TierTree tree, int[] quota, Assignment old, IntPredicate settled, RandomGenerator random) {
        this.tree = tree;
        this.old = old;
        this.settled = settled;
        table = old.copy();
        load = new DeviceLoad(tree, quota, table);
        spread = new Spread(tree, quota, table.partitions(), random);
    }

    void open(int next) {
        for (int replica = 0; partition >= 0 && replica < replicas(); replica++) {
            if (!isVacant(replica)) {
                spread.remove(device(replica));
            }
        }
        partition = next;
        for (int replica = 0; replica < replicas(); replica++) {
            if (!isVacant(replica)) {
                spread.add(device(replica));
            }
        }
    }

    int replicas() {
        return table.replicas(partition);
    }

    boolean isVacant(int replica) {
        return table.get(partition, replica) == Assignment.NONE;
    }

    Tier device(int replica) {
        return tree.leaf(table.get(partition, replica));
    }

    boolean isFresh(int replica) {
        return table.get(partition, replica) != old.get(partition, replica);
    }

    boolean isChanged(int anyPartition) {
        for (int replica = 0; replica < table.replicas(anyPartition); replica++) {
            if (table.get(anyPartition, replica) != old.get(anyPartition, replica)) {
                return true;
            }
        }
        return false;
    }

    /** Whether a replica that has data may move: none of the partition's has lately, or in this rebalance. */
    boolean mayMove(int anyPartition) {
        return settled.test(anyPartition) && !isChanged(anyPartition);
    }

    /** The replica that this rebalance took from a device which could have it back, or -1. */
    int movedReplica() {
        for (int replica = 0; replica < replicas(); replica++) {
            if (isFresh(replica) && old.get(partition, replica) != Assignment.NONE) {
                return replica;
            }
        }
        return -1;
    }

    Tier origin(int movedReplica) {
        return tree.leaf(old.get(partition, movedReplica));
    }

    void put(int replica, Tier leaf) {
        if (!isVacant(replica)) {
            spread.remove(device(replica));
            load.change(device(replica), -1);
        }
        table.set(partition, replica, leaf.device().id());
        spread.add(leaf);
        load.change(leaf, 1);
    }
}
