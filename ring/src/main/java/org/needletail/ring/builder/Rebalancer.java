package org.needletail.ring.builder;

import java.util.Objects;
import java.util.function.IntPredicate;
import java.util.random.RandomGenerator;

/**
 * Brings a table to its quotas. The steps run from the moves that must be made to those that only improve balance,
 * and none adds a fault to a partition's spread. Of the replicas that have data, one per partition moves at most.
 */
final class Rebalancer {
    private final WorkingTable draft;
    private final Spread spread;
    private final DeviceLoad load;
    /** The partitions, shuffled, so that what moves is scattered over the ring. */
    private final int[] order;

    private Rebalancer(WorkingTable draft, RandomGenerator random) {
        this.draft = draft;
        spread = draft.spread;
        load = draft.load;
        order = draft.table.shuffledPartitions(random);
    }

    /** A new table, in which every entry that is vacant in the old one has a device. */
    static Assignment rebalance(
            TierTree tree, double overload, Assignment old, IntPredicate settled, RandomGenerator random) {
        var draft = new WorkingTable(tree, Quotas.plan(tree, overload, old, random), old, settled, random);
        new Rebalancer(draft, random).run();
        IndexMixer.mix(old, draft.table);
        return draft.table;
    }

    private void run() {
        for (int partition : order) {
            draft.open(partition);
            fillVacancies();
            if (spread.faults() > 0 && draft.mayMove(partition)) {
                mendSpread();
            }
        }
        // Redirecting what is moving anyway comes before each step that moves more.
        shedExcess(draft::isChanged);
        MoveChains.balance(draft, order, draft::isChanged);
        shedExcess(draft::mayMove);
        MoveChains.balance(draft, order, draft::isChanged);
        MoveChains.balance(draft, order, partition -> draft.isChanged(partition) || draft.mayMove(partition));
    }

    private void fillVacancies() {
        for (int replica = 0; replica < draft.replicas(); replica++) {
            if (draft.isVacant(replica)) {
                draft.put(replica, bestHome(draft.tree.root));
            }
        }
    }

    /** Makes the move that mends the most faults, from the fullest device if several do. */
    private void mendSpread() {
        int fewestFaults = spread.faults();
        int best = -1;
        Tier bestHome = draft.tree.root;
        for (int replica = 0; replica < draft.replicas(); replica++) {
            Tier from = draft.device(replica);
            spread.remove(from);
            Tier home = bestHome(spread.confines(from));
            spread.add(home);
            int faults = spread.faults();
            spread.remove(home);
            spread.add(from);
            if (faults < fewestFaults || (faults == fewestFaults && best >= 0 && isFuller(replica, best))) {
                fewestFaults = faults;
                best = replica;
                bestHome = home;
            }
        }
        if (best >= 0) {
            draft.put(best, bestHome);
        }
    }

    /** A hungry device if one fits. A scope with room always has some device with room, since quotas add up. */
    private Tier bestHome(Tier scope) {
        Tier neediest = spread.neediest(scope);
        Tier hungry = spread.draw(neediest, load.hunger);
        return hungry != null ? hungry : Objects.requireNonNull(spread.draw(neediest, load.quota));
    }

    /** Moves replicas straight from devices over their quota to devices under it. */
    private void shedExcess(IntPredicate usable) {
        for (int i = 0; i < order.length && !load.isBalanced(); i++) {
            if (usable.test(order[i])) {
                draft.open(order[i]);
                shedOne(draft.mayMove(order[i]));
            }
        }
    }

    private void shedOne(boolean mayMove) {
        int best = -1;
        Tier bestHome = null;
        for (int replica = 0; replica < draft.replicas(); replica++) {
            Tier from = draft.device(replica);
            if ((mayMove || draft.isFresh(replica)) && load.excess(from) > 0 && (best < 0 || isFuller(replica, best))) {
                spread.remove(from);
                Tier home = spread.draw(spread.confines(from), load.hunger);
                spread.add(from);
                if (home != null) {
                    best = replica;
                    bestHome = home;
                }
            }
        }
        if (bestHome != null) {
            draft.put(best, bestHome);
        }
    }

    private boolean isFuller(int replica, int other) {
        return load.excess(draft.device(replica)) > load.excess(draft.device(other));
    }
}
