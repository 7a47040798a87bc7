package org.needletail.object.repair;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.needletail.common.disk.Disk;
import org.needletail.common.disk.Flock;
import org.needletail.object.diskfile.ObjectFolder;
import org.needletail.object.diskfile.Partition;
import org.needletail.object.diskfile.Reclaimer;
import org.needletail.object.hashes.Hasher;
import org.needletail.object.ssync.Parcel;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Sends what does not belong on a device to where it does, and removes it once every node that should have it has said
 * that it does. An archive has one home; a replica or a tombstone belongs on every primary.
 */
final class Handover {
    private static final Logger LOG = LoggerFactory.getLogger(Handover.class);

    private final Peers peers;
    private final Strategy strategy;
    private final Hasher hasher;
    private final Reclaimer reclaimer;
    private final Deletions deletions;

    Handover(Peers peers, Strategy strategy, Hasher hasher, Reclaimer reclaimer, Deletions deletions) {
        this.deletions = deletions;
        this.peers = peers;
        this.strategy = strategy;
        this.hasher = hasher;
        this.reclaimer = reclaimer;
    }

    void run(Holding holding, Outcome outcome) throws IOException {
        Partition partition = holding.partition();
        Disk disk = partition.disk();
        Optional<Flock> lock = disk.call(partition::tryLockForRepair);
        if (lock.isEmpty()) {
            outcome.guestLeft(true);
            return;
        }
        try {
            var batches = new Batches(partition, disk.call(partition::suffixes), folder -> guestsIn(holding, folder));
            for (List<Parcel> batch = batches.next(); !batch.isEmpty(); batch = batches.next()) {
                deliver(holding, batch, outcome);
            }
            if (!batches.isComplete()) {
                outcome.guestLeft(true);
            }
            disk.run(() -> {
                // Hashing clears the suffixes that are now empty.
                if (hasher.refresh(partition).hashes().bySuffix().isEmpty() && holding.isHandoff()) {
                    partition.removeIfEmpty();
                }
            });
        } finally {
            disk.close(lock.get()::close);
        }
    }

    private List<Parcel> guestsIn(Holding holding, ObjectFolder folder) throws IOException {
        List<Parcel> guests = new ArrayList<>();
        for (Parcel parcel : Parcel.allIn(folder, folder.state())) {
            if (parcel.file().fragmentIndex() >= holding.primaries().size()) {
                LOG.warn(
                        "Keeping {} in {}: its policy has no such fragment index",
                        parcel.file().name(),
                        folder.path());
            } else if (!belongsAt(parcel, holding.position())
                    && (parcel.durable() || !reclaimer.awaitsCommit(folder, parcel.file()))) {
                guests.add(parcel);
            }
        }
        return guests;
    }

    private boolean belongsAt(Parcel parcel, int position) {
        return position >= 0 && (parcel.isTombstone() || parcel.file().fragmentIndex() == strategy.indexAt(position));
    }

    /** Removes the parcels that all their homes have confirmed, and asks whether the others have been deleted. */
    private void deliver(Holding holding, List<Parcel> batch, Outcome outcome) {
        List<Integer> reachable = IntStream.range(0, holding.primaries().size())
                .filter(position -> holding.standings()
                        .getOrDefault(position, Standing.SAME)
                        .isReachable())
                .boxed()
                .toList();
        boolean archives = holding.partition().policy().isErasureCoded();
        // While one primary is away no replica can go, so the others need not read theirs back in every pass.
        boolean checkCopies =
                archives || reachable.size() == holding.primaries().size();
        Set<Parcel> staying = new HashSet<>();
        Map<Parcel, Integer> confirmedBy = new HashMap<>();
        for (int position = 0; position < holding.primaries().size(); position++) {
            int home = position;
            List<Parcel> parcels =
                    batch.stream().filter(parcel -> belongsAt(parcel, home)).toList();
            Set<Parcel> confirmed = reachable.contains(home) ? send(holding, home, parcels, checkCopies) : Set.of();
            parcels.stream().filter(parcel -> !confirmed.contains(parcel)).forEach(staying::add);
            confirmed.forEach(parcel -> confirmedBy.putIfAbsent(parcel, home));
        }
        for (Parcel parcel : batch) {
            if (!staying.contains(parcel) && remove(parcel)) {
                continue;
            }
            outcome.guestLeft(parcel.durable());
            if (!parcel.isTombstone() && PassTasks.mayGoOn()) {
                // An archive's one home has not confirmed it, but a tombstone is on every primary.
                Optional.ofNullable(confirmedBy.get(parcel))
                        .or(() -> reachable.stream()
                                .filter(other -> other != holding.position() && !belongsAt(parcel, other))
                                .findFirst())
                        .ifPresent(witness -> deletions.learn(parcel, holding.target(witness)));
            }
        }
    }

    private Set<Parcel> send(Holding holding, int position, List<Parcel> parcels, boolean checkCopies) {
        try {
            return peers.sender()
                    .send(
                            holding.target(position),
                            holding.partition().policy(),
                            strategy.indexAt(position),
                            parcels,
                            checkCopies);
        } catch (IOException e) {
            LOG.warn("Cannot hand {} over to {}: {}", holding.partition(), holding.target(position), e.getMessage());
            return Set.of();
        }
    }

    private static boolean remove(Parcel parcel) {
        try {
            parcel.folder().disk().run(parcel::remove);
            return true;
        } catch (IOException e) {
            LOG.error(
                    "Cannot remove {} from {}: {}",
                    parcel.file().name(),
                    parcel.folder().path(),
                    e.toString());
            return false;
        }
    }
}
