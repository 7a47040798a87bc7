package org.needletail.proxy.core;

import java.io.IOException;
import java.util.List;
import java.util.function.ToIntFunction;
import org.needletail.cluster.Broadcast;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.ExpiryQueue;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Redundancy;
import org.needletail.cluster.Retention;
import org.needletail.cluster.WriteRoutes;
import org.needletail.cluster.lifepoints.Address;
import org.needletail.cluster.upload.ObjectWriter;
import org.needletail.common.conf.Section;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Response;

/** Sends a write to the nodes of the container's policy, which tell the listing. */
final class HomeWrites {
    private final Cluster cluster;
    private final ObjectWriter writer;
    private final Broadcast broadcast;
    private final WriteRoutes routes;

    HomeWrites(Cluster cluster, Section conf, NodeClient nodes) {
        this.cluster = cluster;
        writer = new ObjectWriter(cluster, nodes);
        broadcast = new Broadcast(nodes);
        routes = new WriteRoutes(cluster, new ExpiryQueue(cluster.conf(), conf));
    }

    Response put(Write write) throws IOException {
        return send(
                write,
                Redundancy::smallestWriteQuorum,
                (placement, headers, _) -> writer.put(write.home().policy(), placement, write.request(), headers));
    }

    Response post(Write write) throws IOException {
        write.headers().set(Http.CONTENT_LENGTH, 0);
        // Whoever later asks for the lifepoints asks primaries.
        return write.headers().has(Retention.STORED)
                ? send(
                        write,
                        redundancy -> Math.max(redundancy.protectedQuorum(), redundancy.updateQuorum()),
                        (placement, headers, quorum) -> broadcast.sendToPrimaries("POST", placement, headers, quorum))
                : send(
                        write,
                        Redundancy::updateQuorum,
                        (placement, headers, quorum) -> broadcast.send("POST", placement, headers, quorum));
    }

    Response delete(Write write) throws IOException {
        write.headers().remove(ObjectHeaders.DELETE_AT);
        return send(write, Redundancy::updateQuorum, broadcast::sendTombstone);
    }

    private Response send(Write write, ToIntFunction<Redundancy> quorumOf, Sender sender) throws IOException {
        Address home = write.home();
        Placement placement = cluster.placeObject(home.policy(), home.name());
        int quorum = quorumOf.applyAsInt(Redundancy.of(cluster, home.policy(), placement));
        return sender.send(placement, routes.assign(write.headers(), home.name(), placement, quorum), quorum);
    }

    private interface Sender {
        Response send(Placement placement, List<Headers> headers, int quorum) throws IOException;
    }
}
