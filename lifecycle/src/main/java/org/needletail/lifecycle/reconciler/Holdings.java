package org.needletail.lifecycle.reconciler;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Broadcast;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.ExpiryQueue;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.Pointer;
import org.needletail.cluster.Retention;
import org.needletail.cluster.WriteRoutes;
import org.needletail.cluster.download.ObjectReader;
import org.needletail.cluster.lifepoints.Address;
import org.needletail.cluster.lifepoints.Census;
import org.needletail.cluster.lifepoints.Copies;
import org.needletail.cluster.lifepoints.Description;
import org.needletail.cluster.lifepoints.Guard;
import org.needletail.common.ManifestSize;
import org.needletail.common.Timestamp;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.Statuses;

/** Reads and writes objects as they are stored, in any policy: expired and encrypted ones too, and with their lifepoints. */
final class Holdings {

    private final Cluster cluster;
    private final ObjectReader reader;
    private final Copies copies;
    private final Guard guard;
    private final Broadcast broadcast;
    private final WriteRoutes routes;

    Holdings(Environment environment, NodeClient nodes, ExpiryQueue expiry) {
        cluster = environment.cluster();
        reader = new ObjectReader(cluster, nodes);
        copies = new Copies(environment, nodes);
        guard = new Guard(cluster, nodes);
        broadcast = new Broadcast(nodes);
        routes = new WriteRoutes(cluster, expiry);
    }

    Holding look(Address address) throws IOException {
        Request head = Request.of("HEAD", address.name().path());
        head.headers()
                .set(Backend.REPLICATION, "true")
                .set(Backend.NEWEST, "true")
                .set(Backend.CERTAIN, "true");
        try (Response found = reader.read(address.policy(), address.name(), head)) {
            if (!found.isSuccess() && found.status() != 404) {
                throw failed("reading it in", address, found);
            }
            Timestamp changedAt = found.headers().timestamp(Backend.CHANGED_AT).orElse(Timestamp.ZERO);
            Timestamp writtenAt =
                    found.headers().timestamp(Backend.DATA_TIMESTAMP).orElse(changedAt);
            return new Holding(
                    address,
                    writtenAt,
                    found.isSuccess() ? new Description(writtenAt, changedAt, found.headers()) : null);
        }
    }

    /** Whether a quorum of the primaries has this version, or something newer. */
    boolean hasReached(Address address, Timestamp version) throws IOException {
        Census census = copies.census(address);
        return census.isSafe(version) || census.hasOutgrown(version);
    }

    /** One write carries all that was posted too, so that nothing is lost if the pass ends here. */
    void copy(Address from, Description object, Address to, Timestamp when) throws IOException {
        Headers put = object.asPut(when);

        if (object.metadata().has(Backend.DATA_CONTENT_TYPE)) {
            put.set(
                    Http.CONTENT_TYPE,
                    ManifestSize.carry(
                            put.get(Http.CONTENT_TYPE, ""), object.metadata().get(Http.CONTENT_TYPE, "")));
        }
        // Lifepoints that are older than the data would pass for those of what it replaced.
        Retention.in(put).ifPresent(lifepoints -> new Retention(when, lifepoints.text()).storeIn(put));
        copies.copy(from, object, to, listed(to, put, copies.redundancy(to).smallestWriteQuorum()));
    }

    /** False if a lifepoint forbids it. */
    boolean delete(Address address, Timestamp when) throws IOException {
        Optional<Description> object = guard.look(address).filter(old -> when.isAfter(old.version()));
        if (object.filter(old -> Retention.protects(old.metadata(), when)).isPresent()) {
            return false;
        }
        int quorum = copies.redundancy(address).updateQuorum();
        Response answer = broadcast.sendTombstone(
                copies.place(address),
                listed(address, new Headers().set(Backend.TIMESTAMP, when.internal()), quorum),
                quorum);
        // After a 404 the tombstone is stored all the same, and a 409 tells of something newer.
        if (!answer.isSuccess() && !Set.of(403, 404, 409).contains(answer.status())) {
            throw failed("deleting it from", address, answer);
        }
        Optional<Pointer> pointer = object.flatMap(Description::pointer);
        if (answer.isSuccess() && pointer.isPresent()) {
            copies.remove(
                    Address.of(pointer.get(), cluster), object.orElseThrow().version(), true);
        }
        return answer.status() != 403;
    }

    private List<Headers> listed(Address address, Headers write, int quorum) {
        // Old versions of objects can be misplaced too, and their names are reserved.
        write.set(Backend.POLICY_INDEX, address.policy().index()).set(Backend.ALLOW_RESERVED_NAMES, "true");
        return routes.assign(write, address.name(), copies.place(address), quorum);
    }

    private static IOException failed(String step, Address address, Response answer) {
        return new IOException(step + " policy " + address.policy().name() + " gave " + Statuses.line(answer.status()));
    }
}
