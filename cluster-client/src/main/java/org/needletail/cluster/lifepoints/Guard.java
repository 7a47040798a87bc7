package org.needletail.cluster.lifepoints;

import java.io.IOException;
import java.util.Optional;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.Retention;
import org.needletail.common.Timestamp;
import org.needletail.transport.HttpError;

/** Asks the primaries before a tombstone or new lifepoints are sent, since a node that lacks the object would take anything. */
public record Guard(Cluster cluster, NodeClient nodes) {
    /** The object as it stands, or 503 if too few can tell. Empty if there is none, or the cluster has no lifepoints. */
    public Optional<Description> look(Address home) throws IOException {
        if (cluster.layoutLimits().isEmpty()) {
            return Optional.empty();
        }
        Census census = Census.take(cluster, nodes, home, true);
        if (!census.isSure()) {
            throw new HttpError(503, "Too few primaries answered to tell whether the object is protected.");
        }
        return census.current();
    }

    /** For daemons: 200 if a tombstone of that time may be sent, and otherwise 403 or 503. */
    public int mayDelete(Address home, Timestamp tombstone) throws IOException {
        try {
            return look(home)
                            .filter(object -> Retention.protects(object.metadata(), tombstone))
                            .isPresent()
                    ? 403
                    : 200;
        } catch (HttpError unknown) {
            return unknown.response().status();
        }
    }
}
