package org.needletail.ring.builder;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Balances where no single move can: a full device passes a replica to a second, which passes one of another partition
 * on, until a hungry device is reached. These are the augmenting paths of a flow, found breadth first.
 */
final class MoveChains {
    /** A device offers this many partitions, then waits its turn again: a short chain seldom needs them all. */
    private static final int TURN = 256;

    private final WorkingTable draft;
    private final List<DevicePartitions> holdings = new ArrayList<>();
    /** For each tier, the number of its devices that may still lead to a hungry one. */
    private int[] promising;

    /** A device that a search has reached, by taking a replica of the partition from the previous one. */
    private static final class Link {
        final Tier device;
        final int partition;
        final @Nullable Link previous;
        int offered;

        Link(Tier device, int partition, @Nullable Link previous) {
            this.device = device;
            this.partition = partition;
            this.previous = previous;
        }

        boolean uses(int other) {
            for (Link link = this; link != null; link = link.previous) {
                if (link.partition == other) {
                    return true;
                }
            }
            return false;
        }
    }

    private MoveChains(WorkingTable draft, int[] order, IntPredicate usable) {
        this.draft = draft;
        promising =
                draft.tree.all.stream().mapToInt(tier -> tier.devices.size()).toArray();
        draft.tree.all.forEach(_ -> holdings.add(new DevicePartitions()));
        for (int partition : order) {
            if (usable.test(partition)) {
                for (int replica = 0; replica < draft.table.replicas(partition); replica++) {
                    Tier leaf = draft.tree.leaf(draft.table.get(partition, replica));
                    holdings.get(leaf.index).add(partition);
                }
            }
        }
    }

    /** Relieves every device that it can, using only the partitions given. */
    static void balance(WorkingTable draft, int[] order, IntPredicate usable) {
        if (draft.load.isBalanced()) {
            return;
        }
        var chains = new MoveChains(draft, order, usable);
        for (Tier leaf : draft.tree.leaves) {
            while (draft.load.excess(leaf) > 0 && chains.promising[leaf.index] > 0) {
                chains.relieve(leaf);
            }
        }
    }

    private void relieve(Tier source) {
        int[] unreached = promising.clone();
        Queue<Link> queue = new ArrayDeque<>();
        reach(new Link(source, -1, null), unreached, queue);
        for (Link link = queue.poll(); link != null; link = queue.poll()) {
            DevicePartitions held = holdings.get(link.device.index);
            for (int turn = 0; turn < TURN && link.offered < held.size(); turn++, link.offered++) {
                Link end = offer(link, held.next(), unreached, queue);
                if (end != null) {
                    apply(end);
                    return;
                }
            }
            if (link.offered < held.size()) {
                queue.add(link);
            }
        }
        // Nothing that this search reached leads anywhere, so no later one need look there.
        promising = unreached;
    }

    /** Queues the devices that could take this partition's replica. Returns the link to a hungry one, if there is one. */
    private @Nullable Link offer(Link from, int partition, int[] unreached, Queue<Link> queue) {
        int replica = draft.table.find(partition, from.device.device().id());
        if (replica < 0 || from.uses(partition)) {
            return null;
        }
        draft.open(partition);
        Spread spread = draft.spread;
        spread.remove(from.device);
        Tier scope = spread.confines(from.device);
        Tier hungry = null;
        if (draft.isFresh(replica) || draft.mayMove(partition)) {
            hungry = spread.draw(scope, draft.load.hunger);
            Tier next = hungry == null ? spread.draw(scope, unreached) : null;
            while (next != null) {
                reach(new Link(next, partition, from), unreached, queue);
                next = spread.draw(scope, unreached);
            }
        } else if (draft.movedReplica() >= 0) {
            // This replica may go in place of the one that is moving, whose device then keeps its own.
            Tier origin = draft.origin(draft.movedReplica());
            if (spread.admits(scope, origin) && draft.load.excess(origin) < 0) {
                hungry = origin;
            } else if (spread.admits(scope, origin) && unreached[origin.index] > 0) {
                reach(new Link(origin, partition, from), unreached, queue);
            }
        }
        spread.add(from.device);
        return hungry == null ? null : new Link(hungry, partition, from);
    }

    private static void reach(Link link, int[] unreached, Queue<Link> queue) {
        for (Tier tier : link.device.path) {
            unreached[tier.index]--;
        }
        queue.add(link);
    }

    private void apply(Link end) {
        for (Link link = end; link.previous != null; link = link.previous) {
            draft.open(link.partition);
            int replica = draft.table.find(
                    link.partition, link.previous.device.device().id());
            int moved = draft.movedReplica();
            if (moved >= 0 && moved != replica) {
                draft.put(replica, draft.device(moved));
                draft.put(moved, link.device);
            } else {
                draft.put(replica, link.device);
            }
            holdings.get(link.device.index).add(link.partition);
        }
    }
}
