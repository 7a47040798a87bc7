package org.needletail.object.repair;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.OptionalLong;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.NodePath;
import org.needletail.cluster.RepairHints;
import org.needletail.cluster.Target;
import org.needletail.common.conf.Policy;
import org.needletail.object.audit.ObjectCheck;
import org.needletail.object.diskfile.ObjectFolder;
import org.needletail.object.diskfile.Partition;
import org.needletail.object.ssync.Parcel;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Mends one object, on a hint. A node whose copy is in doubt checks it, and then asks the other primaries for theirs. Each
 * of those offers its own, and the first that is wanted is sent, or rebuilt.
 */
final class Mender {
    private static final Logger LOG = LoggerFactory.getLogger(Mender.class);

    private final Node node;
    private final HintQueue queue;
    private final Map<Strategy, Peers> strategies;
    private final NodeClient nodes;

    Mender(Node node, HintQueue queue, Map<Strategy, Peers> strategies, NodeClient nodes) {
        this.node = node;
        this.queue = queue;
        this.strategies = strategies;
        this.nodes = nodes;
    }

    /** Answers 202 if the hint is queued, and 204 if it is left to a pass. */
    Response accept(Request request) throws IOException {
        NodePath path = NodePath.parse(request.path(), 1, 1);
        OptionalLong device = request.headers().number(RepairHints.FOR_DEVICE);
        if (!Partition.isHash(path.rest().getFirst())) {
            throw new HttpError(400, "A hint names an object by its hash.");
        }
        var hint = new HintQueue.Hint(
                node.store().partition(path, request).object(path.rest().getFirst()),
                device.isPresent() ? OptionalInt.of((int) device.getAsLong()) : OptionalInt.empty());
        return Response.of(queue.offer(hint) ? 202 : 204);
    }

    /** Waits for a hint, and follows it. */
    void mendNext() throws InterruptedException {
        HintQueue.Hint hint = queue.take();
        ObjectFolder folder = hint.folder();
        try {
            if (hint.forDevice().isPresent()) {
                offerTo(hint.forDevice().getAsInt(), folder);
            } else {
                var _ = ObjectCheck.run(folder, node.store().cluster().hasher(), _ -> {});
                askForCopy(folder);
            }
        } catch (IOException e) {
            LOG.warn("Leaving {} to the next pass: {}", folder.path(), e.getMessage());
        }
    }

    /** A handoff's copy is not replaced. */
    void askForCopy(ObjectFolder folder) {
        Partition partition = folder.partition();
        List<Device> primaries = primariesOf(folder);
        primaries.stream()
                .filter(device -> device.name().equals(partition.disk().name())
                        && node.local().isLocal(device))
                .findFirst()
                .ifPresent(self -> {
                    Request request = RepairHints.request(partition.policy(), folder.hash());
                    request.headers().set(RepairHints.FOR_DEVICE, self.id());
                    primaries.stream()
                            .filter(device -> !device.equals(self))
                            .forEach(device -> nodes.call(Target.forReplication(device, partition.number()), request)
                                    .close());
                });
    }

    private void offerTo(int deviceId, ObjectFolder folder) throws IOException {
        Policy policy = folder.partition().policy();
        List<Device> primaries = primariesOf(folder);
        int position = primaries.stream().map(Device::id).toList().indexOf(deviceId);
        for (Map.Entry<Strategy, Peers> strategy : strategies.entrySet()) {
            if (position >= 0 && strategy.getKey().covers(policy)) {
                int index = strategy.getKey().indexAt(position);
                List<Parcel> parcel = folder.disk().call(() -> Parcel.currentIn(folder, index)).stream()
                        .toList();
                Target target = Target.forReplication(
                        primaries.get(position), folder.partition().number());
                var _ = strategy.getValue().sender().send(target, policy, index, parcel);
            }
        }
    }

    /** None if the object does not belong in the partition that the hint names. */
    private List<Device> primariesOf(ObjectFolder folder) {
        Ring ring = node.environment().cluster().objectRing(folder.partition().policy());
        int partition = ring.partition(folder.hash());
        return partition == folder.partition().number() ? ring.primaries(partition) : List.of();
    }
}
