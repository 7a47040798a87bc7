package org.needletail.object.listing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.Placement;
import org.needletail.cluster.layer.MetadataResolver;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.queue.ExpiryQueue;
import org.needletail.cluster.quorum.QuorumObjectLayer;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.Target;
import org.needletail.common.ObjectName;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.Section;
import org.needletail.diskfile.Quarantine;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.daemon.RateLimiter;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.node.disk.DiskWalks;
import org.needletail.node.disk.DurableFiles;
import org.needletail.node.disk.Folders;
import org.needletail.object.store.ObjectNode;
import org.needletail.object.store.ObjectStore;
import org.needletail.ring.Device;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Delivers the listing updates that were saved, ours and Swift's, and removes each once every replica has it. */
public final class ObjectUpdater {
    public static final String NAME = "object-updater";

    private static final Logger LOG = LoggerFactory.getLogger(ObjectUpdater.class);

    private final DiskWalks walks = new DiskWalks(NAME);
    private final ObjectStore store;
    private final Cluster cluster;
    private final NodeClient nodes;
    private final ObjectLayer objects;
    private final InstantSource clock;
    private final Duration reclaimAge;
    private final Duration interval;
    private final double perSecond;

    public ObjectUpdater(ConfFile conf, ObjectNode node) {
        Environment environment = node.environment();
        Section section = conf.section(NAME);
        store = node.store();
        cluster = environment.cluster();
        nodes = new NodeClient(environment, section, 10);
        objects = new QuorumObjectLayer(cluster, nodes, new ExpiryQueue(cluster.conf()), MetadataResolver.LATEST);
        clock = environment.clock();
        reclaimAge = node.times().reclaimAge();
        interval = section.seconds("interval", 300);
        perSecond = section.decimal("objects_per_second", 50);
    }

    public Daemon daemon() {
        return new Daemon(NAME, interval, this::run);
    }

    private void run() throws IOException, InterruptedException {
        var pace = new RateLimiter(perSecond);
        Set<Device> failing = ConcurrentHashMap.newKeySet();
        walks.run(store.disks().available(), disk -> {
            for (Policy policy : cluster.conf().policies().all()) {
                for (Path suffix : entries(disk, policy, PendingUpdates.folder(disk, policy))) {
                    sweep(disk, policy, suffix, pace, failing);
                }
            }
        });
    }

    private void sweep(Disk disk, Policy policy, Path suffix, RateLimiter pace, Set<Device> failing)
            throws IOException, InterruptedException {
        for (Path file : entries(disk, policy, suffix)) {
            pace.await();
            try {
                deliver(disk, policy, file, failing);
            } catch (NoSuchFileException delivered) {
                // By another process.
            } catch (IOException | RuntimeException e) {
                LOG.error("Skipping {}: {}", file, e.toString());
            }
        }
    }

    private static List<Path> entries(Disk disk, Policy policy, Path folder) throws IOException {
        try {
            return disk.call(() -> Folders.entries(folder)).stream().sorted().toList();
        } catch (NotDirectoryException e) {
            disk.run(() -> Quarantine.stray(disk, policy, folder));
            return List.of();
        } catch (DiskUnavailableException wholeDevice) {
            throw wholeDevice;
        } catch (IOException e) {
            LOG.error("Skipping {}: {}", folder, e.toString());
            return List.of();
        }
    }

    /** The listing may have forgotten the delete, and would then list the object again. Queues' rows have no objects. */
    private boolean isOfDeletedObject(ListingUpdate update, Policy policy) throws IOException {
        ObjectName name = update.name();
        if (!update.method().equals("PUT")
                || name.account().startsWith(cluster.conf().constraints().autoCreateAccountPrefix())) {
            return false;
        }
        try {
            var _ = objects.head(new ObjectKey(policy, name), ReadOption.NEWEST, ReadOption.REPAIR, ReadOption.CERTAIN);
            return false;
        } catch (StoreException.NotFound deleted) {
            return true;
        }
    }

    /** A device that has failed is not tried again in this pass. */
    private void deliver(Disk disk, Policy policy, Path file, Set<Device> failing) throws IOException {
        Optional<PendingUpdates.Saved> read = disk.call(() -> PendingUpdates.read(disk, policy, file));
        if (read.isEmpty()) {
            return;
        }
        ListingUpdate update = read.get().update();
        Set<Long> successes = new TreeSet<>(read.get().successes());
        Placement listing =
                cluster.placeContainer(update.name().account(), update.name().container());
        boolean old = update.timestamp().toInstant().plus(reclaimAge).isBefore(clock.instant());
        boolean done = true;
        for (Device replica : old && isOfDeletedObject(update, policy) ? List.<Device>of() : listing.primaries()) {
            if (!successes.contains((long) replica.id())) {
                int status = failing.contains(replica)
                        ? 503
                        : nodes.call(Target.forReplication(replica, listing.partition()), update.toRequest())
                                .status();
                if (status / 100 == 2) {
                    successes.add((long) replica.id());
                } else if (status >= 500 && status != 500) {
                    failing.add(replica);
                }
                // A container that is still missing after the consistency window is gone for good.
                done &= status / 100 == 2 || (status == 404 && old);
            }
        }
        if (done) {
            disk.run(() -> {
                Files.deleteIfExists(file);
                Folders.removeIfEmpty(DurableFiles.parent(file));
            });
        } else if (!successes.equals(read.get().successes())) {
            PendingUpdates.write(disk, policy, file, new PendingUpdates.Saved(update, successes));
        }
    }
}
