package org.needletail.replicator.pass;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.needletail.cluster.wire.Target;
import org.needletail.diskfile.Partition;
import org.needletail.diskfile.SuffixHashes;
import org.needletail.node.tasks.TaskGroup;
import org.needletail.object.replication.SyncStatus;
import org.needletail.object.ssync.DriveFailedException;
import org.needletail.replicator.ssync.PeerClient;
import org.needletail.replicator.ssync.SyncItem;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Brings the other primaries of a partition up to date with this one, in the suffixes that differ. */
final class SyncJob {
    private static final Logger LOG = LoggerFactory.getLogger(SyncJob.class);

    private final PeerClient peers;
    private final RepairStrategy strategy;

    SyncJob(PeerClient peers, RepairStrategy strategy) {
        this.peers = peers;
        this.strategy = strategy;
    }

    /** A failed drive's copy goes to a handoff. A node that is merely down is waited for. */
    void run(LocalPartition held, Ring ring, RepairOutcome outcome) {
        Set<Device> taken = new HashSet<>();
        for (int position = 0; position < held.primaries().size() && TaskGroup.mayGoOn(); position++) {
            SyncStatus status = held.statuses().getOrDefault(position, SyncStatus.SAME);
            if (status == SyncStatus.SAME || status == SyncStatus.DOWN) {
                continue;
            }
            try {
                // A write since stock was taken looks like a difference. Asking again is cheap, unlike the hashes.
                if (status == SyncStatus.DIFFERENT
                        && peers.matchesNow(
                                held.partition(), held.index(), held.target(position), strategy.indexAt(position))) {
                    continue;
                }
                Optional<Predicate<String>> refused = status == SyncStatus.FAILED
                        ? Optional.of(_ -> true)
                        : push(held, held.target(position), position, _ -> true, outcome);
                if (refused.isPresent()) {
                    outcome.lacksAnything(position);
                    pushToHandoff(held, ring, position, refused.get(), taken, outcome);
                }
            } catch (IOException e) {
                outcome.lacksAnything(position);
                logFailure(held, held.target(position), e);
            }
        }
    }

    private void pushToHandoff(
            LocalPartition held,
            Ring ring,
            int position,
            Predicate<String> suffixes,
            Set<Device> taken,
            RepairOutcome outcome) {
        int partition = held.partition().number();
        // No further than reads will look.
        List<Device> handoffs = new ArrayList<>();
        for (Iterator<Device> order = ring.handoffs(partition);
                order.hasNext() && handoffs.size() < held.primaries().size(); ) {
            handoffs.add(order.next());
        }
        for (Device handoff : strategy.handoffsFor(handoffs, position)) {
            Target target = Target.forReplication(handoff, partition);
            try {
                if (taken.add(handoff)
                        && push(held, target, position, suffixes, outcome).isEmpty()) {
                    return;
                }
            } catch (IOException e) {
                logFailure(held, target, e);
                return;
            }
        }
    }

    /** If the target's drive has failed, gives the suffixes that it may lack. A full one still has the others. */
    private Optional<Predicate<String>> push(
            LocalPartition held, Target target, int position, Predicate<String> suffixes, RepairOutcome outcome)
            throws IOException {
        Partition partition = held.partition();
        Optional<SuffixHashes> theirs = peers.hashesOf(target, partition.policy());
        if (theirs.isEmpty()) {
            return Optional.of(suffixes);
        }
        int index = strategy.indexAt(position);
        SuffixHashes ours = partition.disk().call(partition::hashes);
        List<String> differing = ours.differingFrom(theirs.get(), held.index(), index).stream()
                .filter(suffixes)
                .toList();
        var batches = new Batches(
                partition,
                differing,
                folder -> SyncItem.currentIn(folder, index).stream().toList());
        try {
            for (List<SyncItem> batch = batches.next(); !batch.isEmpty(); batch = batches.next()) {
                Set<SyncItem> confirmed = peers.sender().send(target, partition.policy(), index, batch);
                for (SyncItem item : batch) {
                    if (!confirmed.contains(item) && item.isStillHere()) {
                        outcome.lacks(position, item);
                    }
                }
            }
            if (!batches.isComplete()) {
                outcome.lacksAnything(position);
            }
            return Optional.empty();
        } catch (DriveFailedException e) {
            logFailure(held, target, e);
            return Optional.of(Set.copyOf(differing)::contains);
        }
    }

    private static void logFailure(LocalPartition held, Target target, IOException cause) {
        LOG.warn("Cannot bring {} up to date with {}: {}", target, held.partition(), cause.getMessage());
    }
}
