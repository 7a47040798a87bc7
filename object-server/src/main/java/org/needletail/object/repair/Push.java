package org.needletail.object.repair;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.needletail.cluster.Target;
import org.needletail.object.diskfile.Partition;
import org.needletail.object.hashes.Hasher;
import org.needletail.object.hashes.SuffixHashes;
import org.needletail.object.ssync.DriveFailedException;
import org.needletail.object.ssync.Parcel;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Brings the other primaries of a partition up to date with this one, in the suffixes that differ. */
final class Push {
    private static final Logger LOG = LoggerFactory.getLogger(Push.class);

    private final Peers peers;
    private final Strategy strategy;
    private final Hasher hasher;

    Push(Peers peers, Strategy strategy, Hasher hasher) {
        this.peers = peers;
        this.strategy = strategy;
        this.hasher = hasher;
    }

    /** A failed drive's copy goes to a handoff. A node that is merely down is waited for. */
    void run(Holding holding, Ring ring, Outcome outcome) {
        Set<Device> taken = new HashSet<>();
        for (int position = 0; position < holding.primaries().size() && PassTasks.mayGoOn(); position++) {
            Standing standing = holding.standings().getOrDefault(position, Standing.SAME);
            if (standing == Standing.SAME || standing == Standing.DOWN) {
                continue;
            }
            try {
                Optional<Predicate<String>> refused = standing == Standing.FAILED
                        ? Optional.of(_ -> true)
                        : push(holding, holding.target(position), position, _ -> true, outcome);
                if (refused.isPresent()) {
                    outcome.lacksAnything(position);
                    pushToStandIn(holding, ring, position, refused.get(), taken, outcome);
                }
            } catch (IOException e) {
                outcome.lacksAnything(position);
                logFailure(holding, holding.target(position), e);
            }
        }
    }

    private void pushToStandIn(
            Holding holding, Ring ring, int position, Predicate<String> suffixes, Set<Device> taken, Outcome outcome) {
        int partition = holding.partition().number();
        // No further than reads will look.
        List<Device> handoffs = new ArrayList<>();
        for (Iterator<Device> order = ring.handoffs(partition);
                order.hasNext() && handoffs.size() < holding.primaries().size(); ) {
            handoffs.add(order.next());
        }
        for (Device handoff : strategy.standIns(handoffs, position)) {
            Target target = Target.forReplication(handoff, partition);
            try {
                if (taken.add(handoff)
                        && push(holding, target, position, suffixes, outcome).isEmpty()) {
                    return;
                }
            } catch (IOException e) {
                logFailure(holding, target, e);
                return;
            }
        }
    }

    /** If the target's drive has failed, gives the suffixes that it may lack. A full one still has the others. */
    private Optional<Predicate<String>> push(
            Holding holding, Target target, int position, Predicate<String> suffixes, Outcome outcome)
            throws IOException {
        Partition partition = holding.partition();
        Optional<SuffixHashes> theirs = peers.hashesOf(target, partition.policy());
        if (theirs.isEmpty()) {
            return Optional.of(suffixes);
        }
        int index = strategy.indexAt(position);
        SuffixHashes ours =
                partition.disk().call(() -> hasher.refresh(partition)).hashes();
        List<String> differing = ours.differingFrom(theirs.get(), holding.index(), index).stream()
                .filter(suffixes)
                .toList();
        var batches = new Batches(
                partition,
                differing,
                folder -> Parcel.currentIn(folder, index).stream().toList());
        try {
            for (List<Parcel> batch = batches.next(); !batch.isEmpty(); batch = batches.next()) {
                Set<Parcel> confirmed = peers.sender().send(target, partition.policy(), index, batch);
                for (Parcel parcel : batch) {
                    if (!confirmed.contains(parcel) && parcel.isStillHere()) {
                        outcome.lacks(position, parcel);
                    }
                }
            }
            if (!batches.isComplete()) {
                outcome.lacksAnything(position);
            }
            return Optional.empty();
        } catch (DriveFailedException e) {
            logFailure(holding, target, e);
            return Optional.of(Set.copyOf(differing)::contains);
        }
    }

    private static void logFailure(Holding holding, Target target, IOException cause) {
        LOG.warn("Cannot bring {} up to date with {}: {}", target, holding.partition(), cause.getMessage());
    }
}
