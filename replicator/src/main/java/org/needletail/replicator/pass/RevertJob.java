package org.needletail.replicator.pass;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.Partition;
import org.needletail.node.disk.Disk;
import org.needletail.node.tasks.TaskGroup;
import org.needletail.object.replication.SyncStatus;
import org.needletail.replicator.ssync.PeerClient;
import org.needletail.replicator.ssync.SyncItem;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Sends what does not belong on a device to where it does, and removes it once every node that should have it has said
 * that it does. An archive has one home; a replica or a tombstone belongs on every primary.
 */
final class RevertJob {
    private static final Logger LOG = LoggerFactory.getLogger(RevertJob.class);

    private final PeerClient peers;
    private final RepairStrategy strategy;
    private final TombstoneFetcher deletions;

    RevertJob(PeerClient peers, RepairStrategy strategy, TombstoneFetcher deletions) {
        this.deletions = deletions;
        this.peers = peers;
        this.strategy = strategy;
    }

    void run(LocalPartition held, RepairOutcome outcome) throws IOException {
        Partition partition = held.partition();
        Disk disk = partition.disk();
        Optional<Closeable> lock = disk.call(partition::tryLockForRepair);
        if (lock.isEmpty()) {
            outcome.misplacedLeft(true);
            return;
        }
        try {
            var batches = new Batches(partition, disk.call(partition::suffixes), folder -> misplacedIn(held, folder));
            for (List<SyncItem> batch = batches.next(); !batch.isEmpty(); batch = batches.next()) {
                deliver(held, batch, outcome);
            }
            if (!batches.isComplete()) {
                outcome.misplacedLeft(true);
            }
            disk.run(() -> {
                // Hashing clears the suffixes that are now empty.
                if (partition.hashes().bySuffix().isEmpty() && held.isHandoff()) {
                    partition.removeIfEmpty();
                }
            });
        } finally {
            disk.close(lock.get());
        }
    }

    private List<SyncItem> misplacedIn(LocalPartition held, DiskFile folder) throws IOException {
        List<SyncItem> misplaced = new ArrayList<>();
        for (SyncItem item : SyncItem.allIn(folder, folder.state())) {
            if (!belongsAt(item, held.position())
                    && strategy.mayRevert(item, held.primaries().size())) {
                misplaced.add(item);
            }
        }
        return misplaced;
    }

    private boolean belongsAt(SyncItem item, int position) {
        return position >= 0 && strategy.belongsAt(item, position);
    }

    /** Removes the items that all their primaries have confirmed, and asks whether the others have been deleted. */
    private void deliver(LocalPartition held, List<SyncItem> batch, RepairOutcome outcome) {
        List<Integer> reachable = IntStream.range(0, held.primaries().size())
                .filter(position ->
                        held.statuses().getOrDefault(position, SyncStatus.SAME).isReachable())
                .boxed()
                .toList();

        // While one primary is away no replica can go, so the others need not read theirs back in every pass.
        boolean checkCopies = strategy.revertsWhileSomeAreAway()
                || reachable.size() == held.primaries().size();
        Set<SyncItem> staying = new HashSet<>();
        Map<SyncItem, Integer> confirmedBy = new HashMap<>();
        for (int position = 0; position < held.primaries().size(); position++) {
            int home = position;
            List<SyncItem> items =
                    batch.stream().filter(item -> belongsAt(item, home)).toList();
            Set<SyncItem> confirmed = reachable.contains(home) ? send(held, home, items, checkCopies) : Set.of();
            items.stream().filter(item -> !confirmed.contains(item)).forEach(staying::add);
            confirmed.forEach(item -> confirmedBy.putIfAbsent(item, home));
        }
        for (SyncItem item : batch) {
            if (!staying.contains(item) && remove(item)) {
                continue;
            }
            outcome.misplacedLeft(item.durable());
            if (!item.isTombstone() && TaskGroup.mayGoOn()) {
                // An archive's one home has not confirmed it, but a tombstone is on every primary.
                Optional.ofNullable(confirmedBy.get(item))
                        .or(() -> reachable.stream()
                                .filter(other -> other != held.position() && !belongsAt(item, other))
                                .findFirst())
                        .ifPresent(witness -> deletions.learn(item, held.target(witness)));
            }
        }
    }

    private Set<SyncItem> send(LocalPartition held, int position, List<SyncItem> items, boolean checkCopies) {
        try {
            return peers.sender()
                    .send(
                            held.target(position),
                            held.partition().policy(),
                            strategy.indexAt(position),
                            items,
                            checkCopies);
        } catch (IOException e) {
            LOG.warn("Cannot revert {} to {}: {}", held.partition(), held.target(position), e.getMessage());
            return Set.of();
        }
    }

    private static boolean remove(SyncItem item) {
        try {
            item.folder().disk().run(item::remove);
            return true;
        } catch (IOException e) {
            LOG.error("Cannot remove {} from {}: {}", item.file().name(), item.folder(), e.toString());
            return false;
        }
    }
}
