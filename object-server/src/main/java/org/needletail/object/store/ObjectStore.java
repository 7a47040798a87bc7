package org.needletail.object.store;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Cluster;
import org.needletail.common.Text;
import org.needletail.common.conf.Layout;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.SwiftConf;
import org.needletail.diskfile.DiskFormat;
import org.needletail.diskfile.Partition;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.Disks;
import org.needletail.node.reclaim.DataFolder;
import org.needletail.node.reclaim.Watermarks;
import org.needletail.node.server.Backend;
import org.needletail.node.server.NodePath;
import org.needletail.node.voting.Standing;
import org.needletail.node.voting.Voters;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;

/**
 * The objects on one node's devices.
 *
 * @param watermarks by which stale devices are refused; null to use every device
 * @param voters by the index of each policy that asks for strong consistency
 */
public record ObjectStore(
        Cluster rings,
        Disks disks,
        DiskFormat format,
        @Nullable Watermarks watermarks,
        Map<Integer, Voters> voters) {
    public SwiftConf cluster() {
        return rings.conf();
    }

    /** For those who bring a stale device back into service. */
    public ObjectStore withStaleDevices() {
        return new ObjectStore(rings, disks, format, null, voters);
    }

    public DataFolder folderOf(Policy policy) {
        return new DataFolder(
                policy.qualify("objects"),
                () -> rings.hasRingFor(policy) ? rings.objectRing(policy).devices() : List.of());
    }

    public void refuseIfStale(Disk disk, Policy policy) throws IOException {
        if (watermarks != null) {
            watermarks.refuseIfStale(disk, folderOf(policy));
        }
    }

    public Partition partition(Disk disk, Policy policy, int number) {
        return format.partition(disk, policy, number);
    }

    /** The partition that a request is about. */
    public Partition partition(NodePath path, Request request) throws IOException {
        Partition partition = partition(disks.get(path.device()), policyOf(request), path.partition());
        refuseIfStale(partition.disk(), partition.policy());
        if (watermarks != null && !request.isRead()) {
            watermarks.beforeWrite(partition.disk(), folderOf(partition.policy()));
        }
        Voters ofPolicy = voters.get(partition.policy().index());
        if (ofPolicy != null && !request.isRead()) {
            ofPolicy.beforeWrite(partition.disk());
        }
        return partition;
    }

    /** Null unless the policy asks for strong consistency. */
    public @Nullable Standing standingIn(Partition partition) throws IOException {
        Voters ofPolicy = voters.get(partition.policy().index());
        return ofPolicy == null ? null : ofPolicy.standing(partition.disk(), partition.number());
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
            format.policyIndexes(disk)
                    .forEach(index -> Layout.ofIndex(index).map(Layout::policy).ifPresent(policies::add));
        }
        return policies;
    }

    /** Those that the device has something of. It belongs on the disk's threads. */
    public List<Partition> partitions(Disk disk, Policy policy) throws IOException {
        refuseIfStale(disk, policy);
        return format.partitions(disk, policy);
    }
}
