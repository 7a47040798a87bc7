package org.needletail.lifecycle.expiry;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Broadcast;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.ExpiryQueue;
import org.needletail.cluster.ListingReader;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Redundancy;
import org.needletail.cluster.UpdateRoute;
import org.needletail.cluster.download.ObjectReader;
import org.needletail.cluster.lifepoints.Address;
import org.needletail.cluster.lifepoints.Guard;
import org.needletail.common.ObjectName;
import org.needletail.common.conf.Policy;
import org.needletail.transport.Headers;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Deletes the object of a task. The tombstone bears the time that was due, so that whatever was written since wins. */
final class ObjectRemover {
    private final Cluster cluster;
    private final ListingReader listings;
    private final Broadcast broadcast;
    private final ObjectReader objects;
    private final Guard guard;

    ObjectRemover(Cluster cluster, NodeClient nodes) {
        this.cluster = cluster;
        listings = new ListingReader(nodes);
        broadcast = new Broadcast(nodes);
        objects = new ObjectReader(cluster, nodes);
        guard = new Guard(cluster, nodes);
    }

    /**
     * Gives the status that the nodes agree on.
     *
     * @param everyPrimary whether it is 503 unless all primaries agree
     */
    int delete(Task task, boolean everyPrimary) throws IOException {
        ObjectName name = task.target();
        Placement container = cluster.placeContainer(name.account(), name.container());
        var headers = new Headers().set(Backend.ALLOW_RESERVED_NAMES, "true");
        Response facts = listings.read(
                        container, Request.of("HEAD", container.path()).withHeaders(headers.copy()))
                .withoutBody();
        if (!facts.isSuccess()) {
            return facts.status();
        }
        Policy policy = cluster.conf()
                .policies()
                .byIndex((int) facts.headers().number(Backend.POLICY_INDEX).orElse(0))
                .orElseThrow(() -> new IOException("its container has a storage policy that swift.conf lacks"));
        headers.set(Backend.TIMESTAMP, task.due().normal()).set(Backend.POLICY_INDEX, policy.index());
        int allowed = guard.mayDelete(new Address(policy, name), task.due());
        if (allowed != 200) {
            return allowed;
        }
        if (!task.unconditional()) {
            int due = checkStillDue(policy, task);
            if (due != 200) {
                return due;
            }
            requireExpiredOnNodes(policy, name);
            headers.set(ObjectHeaders.IF_DELETE_AT, task.due().normal()).set(ExpiryQueue.CLEAN_HEADER, "no");
        }
        Placement placement = cluster.placeObject(policy, name);
        int quorum = Redundancy.of(cluster, policy, placement).updateQuorum();
        List<Headers> each = Broadcast.headersFor(placement, headers);
        UpdateRoute.CONTAINER.assign(container, each, quorum);
        return everyPrimary
                ? broadcast.sendTombstoneToPrimaries(placement, each).status()
                : broadcast.sendTombstone(placement, each, quorum).status();
    }

    /** This host's clock is no evidence: were it ahead, live objects would go. */
    private void requireExpiredOnNodes(Policy policy, ObjectName name) throws IOException {
        try (Response object = objects.read(policy, name, Request.of("HEAD", name.path()))) {
            if (object.status() != 404) {
                throw new IOException("the storage nodes do not call it expired (" + object.status()
                        + "); check that the hosts' clocks agree");
            }
        }
    }

    /** A node that missed the POST which lifted the expiry would take the tombstone, and repair would spread it. */
    private int checkStillDue(Policy policy, Task task) throws IOException {
        Request head = Request.of("HEAD", task.target().path());
        head.headers().set(Backend.REPLICATION, "true").set(Backend.CERTAIN, "true");
        try (Response object = objects.read(policy, task.target(), head)) {
            if (!object.isSuccess()) {
                // With no object in sight, the nodes' answers to the delete tell whether one may yet turn up.
                return object.status() == 404 ? 200 : object.status();
            }
            return object.headers().timestamp(ObjectHeaders.DELETE_AT).equals(Optional.of(task.due())) ? 200 : 412;
        }
    }
}
