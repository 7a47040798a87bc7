package org.needletail.object.listing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.LocalDevices;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Target;
import org.needletail.common.ObjectName;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.Section;
import org.needletail.common.disk.Disk;
import org.needletail.common.disk.DiskUnavailableException;
import org.needletail.object.diskfile.ObjectFile;
import org.needletail.object.diskfile.ObjectFolder;
import org.needletail.object.diskfile.Partition;
import org.needletail.object.diskfile.Reclaimer;
import org.needletail.object.diskfile.Selection;
import org.needletail.object.diskfile.StoredObject;
import org.needletail.ring.Ring;
import org.needletail.transport.Headers;

/**
 * Tells the listings once more of what has changed on a device. A node that dies between storing a write and listing it
 * leaves no update behind, and repair then spreads an object that no listing has, or a delete of one that they all have.
 */
public final class Relister {
    /** File times move in steps. */
    private static final Duration TIME_STEP = Duration.ofSeconds(1);

    private final Cluster cluster;
    private final ListingUpdater listings;
    private final LocalDevices local;
    private final Reclaimer reclaimer;
    private final Map<Disk, Instant> listedUntil = new ConcurrentHashMap<>();

    public Relister(Environment environment, Section server, LocalDevices local, Reclaimer reclaimer) {
        cluster = environment.cluster();
        listings = new ListingUpdater(environment, server);
        this.local = local;
        this.reclaimer = reclaimer;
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

        public void visit(ObjectFolder folder) throws IOException {
            ListingUpdate row = isFirstPrimary(folder.partition()) ? disk.call(() -> rowIfChanged(folder)) : null;
            // An older row may be one whose deletion the listing has forgotten.
            if (row != null && !reclaimer.isOld(row.timestamp())) {
                send(folder.partition(), row);
            }
        }

        /** Only for a walk that has left nothing out. */
        public void finish() {
            listedUntil.put(disk, began);
        }

        private @Nullable ListingUpdate rowIfChanged(ObjectFolder folder) throws IOException {
            try {
                return Files.getLastModifiedTime(folder.path()).toInstant().isBefore(since) ? null : rowOf(folder);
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
                && ring.primaries(partition.number()).stream()
                        .limit(1)
                        .anyMatch(
                                device -> device.name().equals(partition.disk().name()) && local.isLocal(device));
    }

    private @Nullable ListingUpdate rowOf(ObjectFolder folder) throws IOException {
        Policy policy = folder.partition().policy();
        try (ObjectFolder.Lookup found = folder.open(Selection.DURABLE)) {
            StoredObject object = found.object();
            ObjectFile tombstone = found.state().tombstone();
            if (object != null) {
                return ObjectName.parse(object.name())
                        .map(name -> object.postedMetadata()
                                .map(posted -> ListingUpdate.post(name, policy, object.dataMetadata(), posted))
                                .orElseGet(() -> ListingUpdate.put(name, policy, object.dataMetadata(), new Headers())))
                        .orElse(null);
            }
            return tombstone == null
                    ? null
                    : ObjectName.parse(
                                    folder.checkName(tombstone, cluster.conf().hasher()))
                            .map(name -> ListingUpdate.delete(name, policy.index(), tombstone.timestamp()))
                            .orElse(null);
        }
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
