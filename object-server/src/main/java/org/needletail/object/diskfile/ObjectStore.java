package org.needletail.object.diskfile;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.NodePath;
import org.needletail.cluster.reclaim.DataFolder;
import org.needletail.cluster.reclaim.Watermarks;
import org.needletail.common.Text;
import org.needletail.common.conf.Layout;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.SwiftConf;
import org.needletail.common.disk.Disk;
import org.needletail.common.disk.Disks;
import org.needletail.common.disk.Folders;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The objects on one node's devices.
 *
 * @param onQuarantine hears of each object that has lost a file to quarantine, and must not block
 * @param watermarks by which stale devices are refused; null to use every device
 */
public record ObjectStore(
        Cluster rings,
        Disks disks,
        Consumer<ObjectFolder> onQuarantine,
        @Nullable Watermarks watermarks) {
    private static final Logger LOG = LoggerFactory.getLogger(ObjectStore.class);
    private static final Duration ABANDONED_AFTER = Duration.ofDays(1);

    public SwiftConf cluster() {
        return rings.conf();
    }

    /** For those who bring a stale device back into service. */
    public ObjectStore withStaleDevices() {
        return new ObjectStore(rings, disks, onQuarantine, null);
    }

    public void refuseIfStale(Disk disk, Policy policy) throws IOException {
        if (watermarks != null) {
            watermarks.refuseIfStale(disk, DataFolder.of(rings, policy));
        }
    }

    public Partition partition(Disk disk, Policy policy, int number) {
        return new Partition(disk, policy, number, onQuarantine);
    }

    /** The partition that a request is about. */
    public Partition partition(NodePath path, Request request) throws IOException {
        Partition partition = partition(disks.get(path.device()), policyOf(request), path.partition());
        refuseIfStale(partition.disk(), partition.policy());
        if (watermarks != null && !request.isRead()) {
            watermarks.beforeWrite(partition.disk(), DataFolder.of(rings, partition.policy()));
        }
        return partition;
    }

    /** The policy that a request names, or a 503. */
    public Policy policyOf(Request request) {
        String index = request.headers().get(Backend.POLICY_INDEX, "0");
        return cluster()
                .policies()
                .byIndex(Math.clamp(Text.parseLong(index).orElse(-1), -1, Integer.MAX_VALUE))
                .orElseThrow(() -> new HttpError(503, "No policy with index " + index));
    }

    /** The configured policies, and the layouts of which this device has anything. It belongs on the disk's threads. */
    public List<Policy> policies(Disk disk) throws IOException {
        List<Policy> policies = new ArrayList<>(cluster().policies().all());
        if (cluster().policies().layouts().isPresent()) {
            Folders.list(disk.root()).stream()
                    .filter(name -> name.matches("objects-[1-9]\\d{0,8}"))
                    .flatMap(name -> Layout.ofIndex(Integer.parseInt(name.substring("objects-".length()))).stream())
                    .map(Layout::policy)
                    .sorted(Comparator.comparingInt(Policy::index))
                    .forEach(policies::add);
        }
        return policies;
    }

    /** The partitions that have a folder. Strays are quarantined. It belongs on the disk's threads. */
    public List<Partition> partitions(Disk disk, Policy policy) throws IOException {
        refuseIfStale(disk, policy);
        Path folder = disk.root().resolve(policy.qualify("objects"));
        List<Partition> partitions = new ArrayList<>();
        for (Path entry : Folders.entries(folder)) {
            String name = Folders.nameOf(entry);
            long number = Text.parseLong(name).orElse(-1);
            if (number >= 0 && number <= Integer.MAX_VALUE && name.equals(Long.toString(number))) {
                partitions.add(partition(disk, policy, (int) number));
            } else if (!name.startsWith("auditor_status_")) {
                Quarantine.stray(disk, policy, entry);
            }
        }
        return partitions;
    }

    /** Removes the temporary files that a crash left behind. A failure is logged. It belongs on the disk's threads. */
    public void removeAbandonedFiles(Disk disk, Policy policy, Instant now) {
        Path folder = disk.root().resolve(policy.qualify("tmp"));
        try {
            Folders.entries(folder).forEach(file -> removeIfAbandoned(file, now));
        } catch (IOException e) {
            LOG.error("Cannot look for abandoned files in {}: {}", folder, e.toString());
        }
    }

    private static void removeIfAbandoned(Path file, Instant now) {
        try {
            if (Files.isRegularFile(file) && Reclaimer.isUntouchedSince(file, now.minus(ABANDONED_AFTER))) {
                Files.deleteIfExists(file);
            }
        } catch (IOException e) {
            LOG.error("Cannot remove the abandoned {}: {}", file, e.toString());
        }
    }
}
