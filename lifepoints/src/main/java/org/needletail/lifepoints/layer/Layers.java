package org.needletail.lifepoints.layer;

import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.queue.ExpiryQueue;
import org.needletail.cluster.quorum.QuorumContainerLayer;
import org.needletail.cluster.quorum.QuorumObjectLayer;
import org.needletail.cluster.quorum.WriteOrdering;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.lifepoints.Retention;

/** The layers of one process or daemon, from the base ones up. */
public final class Layers {
    private final ContainerLayer containers;
    private final ObjectLayer stored;
    private final ObjectLayer guarded;
    private final ObjectLayer forClients;
    private final StoredCopies copies;
    private final LifepointRecords records;

    public Layers(Environment environment, ObjectLayer base, ContainerLayer containers) {
        Cluster cluster = environment.cluster();
        boolean hasLifepoints = cluster.layoutLimits().isPresent();
        this.containers = containers;
        stored = new PointerReads(cluster, hasLifepoints ? new PrimaryQuorums(base) : base);
        copies = new StoredCopies(stored, environment.clock());
        records = new LifepointRecords(environment, containers);
        guarded = hasLifepoints ? new LifepointWrites(cluster, stored, copies, records) : stored;
        forClients = new WriteOrdering(cluster, new ClientView(guarded, hasLifepoints, environment.clock()));
    }

    /** On the cluster's storage nodes. */
    public static Layers open(Environment environment, NodeClient nodes, ExpiryQueue expiry) {
        Cluster cluster = environment.cluster();
        return new Layers(
                environment,
                new QuorumObjectLayer(cluster, nodes, expiry, Retention::resolve),
                new QuorumContainerLayer(cluster, nodes));
    }

    /** For those who give no object an expiry. */
    public static Layers open(Environment environment, NodeClient nodes) {
        return open(environment, nodes, new ExpiryQueue(environment.cluster().conf()));
    }

    public ContainerLayer containers() {
        return containers;
    }

    /** With lifepoints in their stored form. Only the nodes guard a write. */
    public ObjectLayer stored() {
        return stored;
    }

    /** The same, but lifepoints decide about each write. */
    public ObjectLayer guarded() {
        return guarded;
    }

    /** The same, with lifepoints as clients send and see them, and with their writes in order. */
    public ObjectLayer forClients() {
        return forClients;
    }

    public StoredCopies copies() {
        return copies;
    }

    public LifepointRecords records() {
        return records;
    }
}
