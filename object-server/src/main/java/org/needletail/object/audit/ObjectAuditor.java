package org.needletail.object.audit;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.Section;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.Partition;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.daemon.RateLimiter;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.node.disk.DiskWalks;
import org.needletail.object.listing.Relister;
import org.needletail.object.store.ObjectStore;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Checks every object on the node, at a limited rate, and then each partition's hashes. It also has what is new listed again. */
public final class ObjectAuditor {
    public static final String NAME = "object-auditor";

    private static final Logger LOG = LoggerFactory.getLogger(ObjectAuditor.class);

    private final DiskWalks walks = new DiskWalks(NAME);
    private final ObjectStore store;
    private final Consumer<DiskFile> onDamage;
    private final Relister relister;
    private final Duration interval;
    private final double filesPerSecond;
    private final double bytesPerSecond;
    private final double busyShare;

    /** {@code onDamage} is to get a quarantined copy replaced, and may block. */
    public ObjectAuditor(ObjectStore store, Consumer<DiskFile> onDamage, Relister relister, Section conf) {
        this.relister = relister;
        this.store = store;
        this.onDamage = onDamage;
        interval = conf.seconds("interval", 30);
        filesPerSecond = conf.decimal("files_per_second", 20);
        bytesPerSecond = conf.decimal("bytes_per_second", 10_000_000);
        busyShare = conf.decimal("max_busy_percent", 0) / 100;
    }

    public Duration interval() {
        return interval;
    }

    /** Only a pass that is {@code repeated} keeps to {@code max_busy_percent}. */
    public void run(boolean repeated) throws IOException, InterruptedException {
        List<Disk> disks = store.disks().available();
        walks.run(
                disks,
                disk -> audit(
                        disk,
                        new AuditLimits(
                                new RateLimiter(filesPerSecond),
                                new RateLimiter(bytesPerSecond),
                                repeated ? busyShare / disks.size() : 0)));
    }

    private void audit(Disk disk, AuditLimits limits) throws IOException, InterruptedException {
        Relister.Walk relisting = relister.begin(disk);
        var skipped = new AtomicBoolean();
        List<Partition> partitions = new ArrayList<>();
        for (Policy policy : disk.call(() -> store.policies(disk))) {
            skipOnFailure(
                    disk.root(), skipped, () -> partitions.addAll(disk.call(() -> store.partitions(disk, policy))));
        }
        // At random, so that restarts leave no partition unread for ever.
        Collections.shuffle(partitions);
        for (Partition partition : partitions) {
            skipOnFailure(partition, skipped, () -> audit(partition, limits, relisting, skipped));
            limits.rest();
        }
        if (!skipped.get()) {
            relisting.finish();
        }
        limits.settle();
    }

    private void audit(Partition partition, AuditLimits limits, Relister.Walk relisting, AtomicBoolean skipped)
            throws IOException, InterruptedException {
        Disk disk = store.disks().get(partition.disk().name());
        for (String suffix : disk.call(partition::suffixes)) {
            skipOnFailure(partition + "/" + suffix, skipped, () -> {
                for (DiskFile folder : disk.call(() -> partition.objectsIn(suffix))) {
                    limits.beforeFile();
                    skipOnFailure(folder, skipped, () -> {
                        if (folder.audit(limits::afterBytes)) {
                            onDamage.accept(folder);
                        }
                        relisting.visit(folder);
                    });
                }
            });
        }
        disk.run(() -> partition.recomputeHashes());
    }

    private static void skipOnFailure(Object what, AtomicBoolean skipped, Daemon.Pass step)
            throws DiskUnavailableException, InterruptedException {
        try {
            step.run();
        } catch (DiskUnavailableException wholeDevice) {
            throw wholeDevice;
        } catch (IOException | RuntimeException e) {
            skipped.set(true);
            Daemon.countSkipped();
            LOG.error("Cannot audit {}: {}", what, e.toString());
        }
    }
}
