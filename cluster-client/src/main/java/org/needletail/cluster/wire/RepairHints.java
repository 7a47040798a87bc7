package org.needletail.cluster.wire;

import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import org.needletail.cluster.Placement;
import org.needletail.common.PathHasher;
import org.needletail.common.Transaction;
import org.needletail.common.conf.Policy;
import org.needletail.node.server.Backend;
import org.needletail.ring.Device;
import org.needletail.transport.Headers;
import org.needletail.transport.Request;

/**
 * Tells a node that its copy of an object looks missing, stale or damaged, so that it is mended before the next pass. A
 * hint is never waited for, and may be dropped. A node that runs no daemons ignores it, and Swift's answer 405.
 */
public final class RepairHints {
    public static final String METHOD = "REPAIR";

    /** Turns a hint round: the device with this id needs the receiver's copy. */
    public static final String FOR_DEVICE = "X-Backend-Needletail-For-Device";

    private static final long PERIOD_NANOS = Duration.ofSeconds(5).toNanos();
    private static final int MAX_PER_PERIOD = 256;

    private final NodeClient nodes;
    private final PathHasher hasher;
    private final Set<String> sent = new HashSet<>();
    private long periodStart = System.nanoTime();

    public RepairHints(NodeClient nodes, PathHasher hasher) {
        this.nodes = nodes;
        this.hasher = hasher;
    }

    private static Request request(Policy policy, String hash) {
        return Request.of(METHOD, "/" + hash)
                .withHeaders(
                        new Headers().set(Backend.POLICY_INDEX, policy.index()).set(Backend.REPLICATION, "True"));
    }

    public void suspect(Policy policy, Placement placement, Device device) {
        if (isNew(policy.index() + " " + device.id() + placement.path())) {
            Transaction.fork(() -> nodes.call(
                            Target.of(device, placement.partition()), request(policy, hasher.hash(placement.path())))
                    .close());
        }
    }

    /** Asks another primary to offer its copy to the device with this id. */
    public void requestCopy(Policy policy, String hash, Target from, int forDevice) {
        Request request = request(policy, hash);
        request.headers().set(FOR_DEVICE, forDevice);
        nodes.call(from, request).close();
    }

    private synchronized boolean isNew(String hint) {
        if (System.nanoTime() - periodStart > PERIOD_NANOS) {
            periodStart = System.nanoTime();
            sent.clear();
        }
        return sent.size() < MAX_PER_PERIOD && sent.add(hint);
    }
}
