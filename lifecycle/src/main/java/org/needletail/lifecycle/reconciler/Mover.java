package org.needletail.lifecycle.reconciler;

import java.io.IOException;
import java.util.List;
import java.util.Set;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Target;
import org.needletail.cluster.download.ObjectReader;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.Statuses;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Settles one entry. The misplaced copy is removed only once the right policy has it, or something newer. */
final class Mover {
    private static final Logger LOG = LoggerFactory.getLogger(Mover.class);

    private final Cluster cluster;
    private final NodeClient nodes;
    private final ObjectReader objects;
    private final Api api;

    Mover(Cluster cluster, NodeClient nodes, Api api) {
        this.cluster = cluster;
        this.nodes = nodes;
        this.api = api;
        objects = new ObjectReader(cluster, nodes);
    }

    /**
     * Returns if the entry has served, and otherwise throws with the reason to wait.
     *
     * @param overdue whether what has not turned up by now never will
     */
    void settle(QueueEntry entry, boolean overdue) throws IOException {
        ObjectName name = entry.object().name();
        Policy wrong = policy(entry.object().policy());
        Policy right = policy(agreedPolicy(name));
        if (right.index() == wrong.index()) {
            return;
        }
        if (entry.writtenAt().isAfter(lastWrite(right, name))) {
            try (Response source = read("GET", wrong, name)) {
                Timestamp sourceAt = writeTime(source);
                if (source.isSuccess() && !entry.writtenAt().isAfter(sourceAt)) {
                    copy(entry, source, right);
                } else if (entry.object().deleted()) {
                    delete(name, right, entry.moveAt(Timestamp.ZERO));
                } else if (sourceAt.isAfter(entry.writtenAt())) {
                    // It has been deleted since, which has an entry of its own.
                    return;
                } else if (overdue) {
                    LOG.error(
                            "Giving up on {}, which was listed in policy {} but never turned up there",
                            name,
                            wrong.name());
                    return;
                } else {
                    throw new IOException("policy " + wrong.name() + " does not have that version yet");
                }
            }
        }
        delete(name, wrong, entry.clearAt());
    }

    /** Replication settles a disagreement within a pass, so this waits for it and does not pick a winner. */
    private int agreedPolicy(ObjectName name) throws IOException {
        Placement container = cluster.placeContainer(name.account(), name.container());
        List<Long> claims = container.primaries().stream()
                .map(device -> nodes.call(
                                Target.forReplication(device, container.partition()),
                                Request.of("HEAD", container.path()))
                        .headers())
                .filter(answer -> answer.timestamp(Backend.PUT_TIMESTAMP)
                        .orElse(Timestamp.ZERO)
                        .isAfter(Timestamp.ZERO))
                .map(answer -> answer.number(Backend.POLICY_INDEX).orElse(0))
                .toList();
        if (claims.size() <= container.primaries().size() / 2
                || Set.copyOf(claims).size() > 1) {
            throw new IOException("its container's replicas do not agree on a policy, or too few of them answer");
        }
        return claims.getFirst().intValue();
    }

    private Policy policy(int index) throws IOException {
        return cluster.conf()
                .policies()
                .byIndex(index)
                .orElseThrow(() -> new IOException("swift.conf has no policy " + index));
    }

    private Timestamp lastWrite(Policy policy, ObjectName name) throws IOException {
        try (Response found = read("HEAD", policy, name)) {
            return writeTime(found);
        }
    }

    /** Of the data or the tombstone, and not of a POST: that must not let older data win. Zero if there is neither. */
    private static Timestamp writeTime(Response found) {
        return found.headers()
                .timestamp(Backend.DATA_TIMESTAMP)
                .or(() -> found.headers().timestamp(Backend.CHANGED_AT))
                .orElse(Timestamp.ZERO);
    }

    /** As it is stored: expired and encrypted objects too, and with a large object's size in its content type. */
    private Response read(String method, Policy policy, ObjectName name) throws IOException {
        Request request = Request.of(method, name.path());
        request.headers()
                .set(Backend.REPLICATION, "true")
                .set(Backend.NEWEST, "true")
                .set(Backend.CERTAIN, "true");
        Response response = objects.read(policy, name, request);
        if (!response.isSuccess() && response.status() != 404) {
            response.close();
            throw failed("reading it in", policy, response);
        }
        return response;
    }

    private void copy(QueueEntry entry, Response source, Policy to) throws IOException {
        ObjectName name = entry.object().name();
        Timestamp changedAt = source.headers().timestamp(Backend.CHANGED_AT).orElse(Timestamp.ZERO);
        Request put = write("PUT", name, to, entry.moveAt(changedAt)).withBody(source.body());
        put.headers()
                .setAll(source.headers()
                        .select(header -> !header.startsWith(Backend.PREFIX) && !header.equals(Backend.TIMESTAMP)));
        Response stored = api.call(put);
        if (!stored.isSuccess()) {
            throw failed("storing it in", to, stored);
        }
        LOG.info("Moved {} to policy {}", name, to.name());
    }

    private void delete(ObjectName name, Policy policy, Timestamp when) throws IOException {
        Response deleted = api.call(write("DELETE", name, policy, when));
        // After a 404 the tombstone is stored all the same, and a 409 tells of something newer.
        if (!deleted.isSuccess() && deleted.status() != 404 && deleted.status() != 409) {
            throw failed("deleting it from", policy, deleted);
        }
    }

    private Request write(String method, ObjectName name, Policy policy, Timestamp when) {
        Request request = api.request(method, name.path());
        request.headers().set(Backend.POLICY_INDEX, policy.index()).set(Backend.TIMESTAMP, when.internal());
        return request;
    }

    private static IOException failed(String step, Policy policy, Response answer) {
        return new IOException(step + " policy " + policy.name() + " gave " + Statuses.line(answer.status()));
    }
}
