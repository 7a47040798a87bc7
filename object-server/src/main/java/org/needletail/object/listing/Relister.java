package org.needletail.object.listing;

import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Placement;
import org.needletail.cluster.wire.Target;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.Partition;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.object.store.ObjectNode;
import org.needletail.ring.Ring;

/**
 * Tells the listings once more of what has changed on a device. A node that dies between storing a write and listing it
 * leaves no update behind, and repair then spreads an object that no listing has, or a delete of one that they all have.
 */
public final class Relister {
    /** File times move in steps. */
    private static final Duration TIME_STEP = Duration.ofSeconds(1);

    private final Cluster cluster;
    private final ListingUpdater listings;

    private final ObjectNode node;
    private final Map<Disk, Instant> listedUntil = new ConcurrentHashMap<>();

    public Relister(ObjectNode node) {
        this.node = node;
        cluster = node.environment().cluster();
        listings = new ListingUpdater(node);
    }

    /** Begins a walk that is to visit every object of the device. */
    public Walk begin(Disk disk) {
        return new Walk(disk);
    }

    /** It covers the folders that have changed since the last walk that was whole began. */
    public final class Walk {
        private final Disk disk;
        private final Instant since;

        /** By the clock that files get their times from. */
        private final Instant began = Instant.now().minus(TIME_STEP);

        private Walk(Disk disk) {
            this.disk = disk;
            since = listedUntil.getOrDefault(disk, Instant.MIN);
        }

        public void visit(DiskFile folder) throws IOException {
            ListingUpdate row = isFirstPrimary(folder.partition()) ? disk.call(() -> rowIfChanged(folder)) : null;
            // An older row may be one whose deletion the listing has forgotten.
            if (row != null
                    && !row.timestamp()
                            .toInstant()
                            .plus(node.times().reclaimAge())
                            .isBefore(node.environment().clock().instant())) {
                send(folder.partition(), row);
            }
        }

        /** Only for a walk that has left nothing out. */
        public void finish() {
            listedUntil.put(disk, began);
        }

        private @Nullable ListingUpdate rowIfChanged(DiskFile folder) throws IOException {
            try {
                return folder.modifiedAt().isBefore(since) ? null : ListingUpdate.of(folder, node.guard());
            } catch (NoSuchFileException replaced) {
                return null;
            }
        }
    }

    /** One copy is enough to speak for all, since repair brings it whatever the others have. Bodies are not listed. */
    private boolean isFirstPrimary(Partition partition) {
        if (partition.policy().isLayout()) {
            return false;
        }
        Ring ring = cluster.objectRing(partition.policy());
        return partition.number() < ring.partitionCount()
                && node.local().positionOf(partition.disk(), ring.primaries(partition.number())) == 0;
    }

    private void send(Partition partition, ListingUpdate row) throws IOException {
        Placement listing =
                cluster.placeContainer(row.name().account(), row.name().container());
        List<Target> replicas = listing.primaries().stream()
                .map(device -> Target.forReplication(device, listing.partition()))
                .toList();
        try {
            listings.deliver(partition, replicas, row);
        } catch (DiskUnavailableException noRoomToSave) {
            // A full device must still be audited.
            throw new IOException(noRoomToSave.getMessage(), noRoomToSave);
        }
    }
}
