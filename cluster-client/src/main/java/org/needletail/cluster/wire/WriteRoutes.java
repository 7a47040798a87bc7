package org.needletail.cluster.wire;

import java.util.List;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Placement;
import org.needletail.cluster.queue.ExpiryQueue;
import org.needletail.common.ObjectName;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.node.server.Backend;
import org.needletail.transport.Headers;

/** Tells the nodes of an object's write which listing replicas each is to update. */
public record WriteRoutes(Cluster cluster, ExpiryQueue expiry) {
    private static final int QUEUE_CLEANERS = 2;

    /** One set of headers for each primary. */
    public List<Headers> assign(Headers shared, ObjectName name, Placement placement, int quorum) {
        List<Headers> each = Broadcast.headersFor(placement, shared);
        UpdateRoute.CONTAINER.assign(cluster.placeContainer(name.account(), name.container()), each, quorum);
        for (int slot = 0; slot < each.size(); slot++) {
            each.get(slot)
                    .set(
                            Backend.CLEAN_EXPIRY_QUEUE,
                            shared.get(Backend.CLEAN_EXPIRY_QUEUE, slot < QUEUE_CLEANERS ? "t" : "f"));
        }
        shared.number(MetadataKeys.DELETE_AT).ifPresent(deleteAt -> {
            ObjectName entry = expiry.entry(deleteAt, name);
            each.forEach(headers -> headers.set(UpdateRoute.EXPIRY_CONTAINER, entry.container()));
            UpdateRoute.EXPIRY.assign(
                    cluster.placeContainer(entry.account(), entry.container()), each.reversed(), quorum);
        });
        return each;
    }
}
