package org.needletail.object.store;

import java.io.IOException;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Policies;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.Section;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.Partition;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.daemon.RateLimiter;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.DiskUnavailableException;
import org.needletail.node.disk.DiskWalks;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Brings the objects on a node's devices into the {@code disk_format} that their policy has now, while they are served. */
public final class ObjectConverter {
    public static final String NAME = "object-converter";

    private static final Logger LOG = LoggerFactory.getLogger(ObjectConverter.class);

    private final DiskWalks walks = new DiskWalks(NAME);
    private final ObjectStore store;
    private final double objectsPerSecond;

    private ObjectConverter(ObjectStore store, Section conf) {
        this.store = store;
        objectsPerSecond = conf.decimal("objects_per_second", 100);
    }

    public static Daemon daemon(ObjectStore store, ConfFile conf) {
        Section section = conf.section(NAME);
        var converter = new ObjectConverter(store, section);
        return new Daemon(
                NAME,
                section.seconds("interval", 300),
                () -> converter.walks.run(store.disks().available(), converter::convert));
    }

    private void convert(Disk disk) throws IOException, InterruptedException {
        var pace = new RateLimiter(Daemon.isRepeated() ? objectsPerSecond : 0);
        Policies policies = store.cluster().policies();
        for (Policy policy : policies.all()) {
            if (disk.call(() -> store.format().isConverting(disk, policy))) {
                String what = "policy " + policy.name() + " on device " + disk.name() + " to disk_format "
                        + policies.diskFormat(policy).word();
                LOG.info("Converting {}", what);
                if (convertAll(disk, policy, pace)) {
                    disk.run(() -> store.format().finishConversion(disk, policy));
                    LOG.info("Converted {}", what);
                }
            }
        }
    }

    /** Tells whether it has left nothing out. */
    private boolean convertAll(Disk disk, Policy policy, RateLimiter pace) throws IOException, InterruptedException {
        boolean all = true;
        for (Partition partition : disk.call(() -> store.format().partitions(disk, policy))) {
            for (String suffix : disk.call(partition::suffixes)) {
                for (DiskFile object : disk.call(() -> partition.objectsIn(suffix))) {
                    pace.await();
                    try {
                        disk.run(object::convert);
                    } catch (DiskUnavailableException wholeDevice) {
                        throw wholeDevice;
                    } catch (IOException e) {
                        LOG.error("Cannot convert {}: {}", object, e.toString());
                        Daemon.countSkipped();
                        all = false;
                    }
                    if (Thread.interrupted()) {
                        throw new InterruptedException();
                    }
                }
            }
        }
        return all;
    }
}
