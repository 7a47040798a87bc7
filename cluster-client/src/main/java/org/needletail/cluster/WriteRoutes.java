package org.needletail.cluster;

import java.util.List;
import org.needletail.common.ObjectName;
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
                            ExpiryQueue.CLEAN_HEADER,
                            shared.get(ExpiryQueue.CLEAN_HEADER, slot < QUEUE_CLEANERS ? "t" : "f"));
        }
        shared.number(ObjectHeaders.DELETE_AT).ifPresent(deleteAt -> {
            ObjectName entry = expiry.entry(deleteAt, name);
            each.forEach(headers -> headers.set(UpdateRoute.EXPIRY_CONTAINER, entry.container()));
            UpdateRoute.EXPIRY.assign(
                    cluster.placeContainer(entry.account(), entry.container()), each.reversed(), quorum);
        });
        return each;
    }
}
