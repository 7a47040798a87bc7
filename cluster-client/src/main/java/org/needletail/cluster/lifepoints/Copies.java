package org.needletail.cluster.lifepoints;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Broadcast;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.Offsets;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Pointer;
import org.needletail.cluster.Redundancy;
import org.needletail.cluster.download.ObjectReader;
import org.needletail.cluster.upload.ObjectWriter;
import org.needletail.common.Timestamp;
import org.needletail.common.TimestampSource;
import org.needletail.common.conf.Policy;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.Statuses;

/** Reads and writes an object at one {@link Address} on the cluster's own behalf: no protection or expiry stands in the way. */
public final class Copies {
    private final Cluster cluster;
    private final NodeClient nodes;
    private final ObjectReader reader;
    private final ObjectWriter writer;
    private final Broadcast broadcast;
    private final TimestampSource timestamps;

    public Copies(Environment environment, NodeClient nodes) {
        this.cluster = environment.cluster();
        this.nodes = nodes;
        reader = new ObjectReader(cluster, nodes);
        writer = new ObjectWriter(cluster, nodes);
        broadcast = new Broadcast(nodes);
        timestamps = new TimestampSource(environment.clock());
    }

    public Census census(Address address) throws IOException {
        return Census.take(cluster, nodes, address, false);
    }

    /** Where an object that is so described has its bytes. */
    public Policy whereIs(Address home, Description object) {
        return object.pointer().map(pointer -> pointer.layout(cluster)).orElse(home.policy());
    }

    /** Stores the bytes of that version, which must still be the newest, at another address or under another timestamp. */
    public void copy(Address from, Description object, Address to, List<Headers> headers) throws IOException {
        Request get = Request.of("GET", from.name().path());
        get.headers().set(Backend.REPLICATION, "true");
        try (Response source = reader.read(from.policy(), from.name(), get)) {
            if (!source.isSuccess()
                    || !source.headers().timestamp(Backend.DATA_TIMESTAMP).equals(Optional.of(object.version()))) {
                throw new IOException(
                        source.isSuccess()
                                ? "it has just changed"
                                : "reading it gave " + Statuses.line(source.status()));
            }
            Request put = Request.of("PUT", to.name().path()).withBody(source.body());
            put.headers().set(Http.CONTENT_LENGTH, object.length()).set(Http.ETAG, object.etag());
            store(to, put, headers);
        }
    }

    /** Stores an empty object that points at the body. */
    public void point(Address home, Pointer pointer, List<Headers> headers) throws IOException {
        headers.forEach(pointer::storeIn);
        store(home, Request.of("PUT", home.name().path()).withBody(new byte[0]), headers);
    }

    private void store(Address address, Request put, List<Headers> headers) throws IOException {
        try {
            writer.put(address.policy(), place(address), put, headers).close();
        } catch (HttpError refusal) {
            throw new IOException("writing " + address + " gave " + refusal.getMessage(), refusal);
        }
    }

    /** The headers of a write that no listing hears of, one set for each primary. */
    public List<Headers> unlisted(Address address, Headers shared) {
        return Broadcast.headersFor(
                place(address),
                shared.copy()
                        .set(Backend.REPLICATION, "true")
                        .set(Backend.POLICY_INDEX, address.policy().index()));
    }

    /** Passes a POST on. That the copy has gone, or has heard of a later one, is no failure. */
    public void post(Address address, Headers post) throws IOException {
        int status = broadcast
                .send(
                        "POST",
                        place(address),
                        unlisted(address, post.copy().set(Http.CONTENT_LENGTH, 0)),
                        updateQuorum(address))
                .status();
        if (status >= 500) {
            throw new IOException("posting to " + address + " gave " + Statuses.line(status));
        }
    }

    /**
     * Removes a body for which there is evidence that no pointer needs it.
     *
     * @param released false to have the nodes set it aside if it is protected
     */
    public void remove(Address body, Timestamp version, boolean released) throws IOException {
        // Of the present, so that it lasts the whole consistency window.
        Timestamp now = Timestamp.max(timestamps.next(), new Timestamp(version.ticks() + 1, 0));
        Headers tombstone = new Headers().set(Backend.TIMESTAMP, (released ? Offsets.releasing(now) : now).internal());
        int status = broadcast
                .sendTombstone(place(body), unlisted(body, tombstone), updateQuorum(body))
                .status();
        if (status >= 500) {
            throw new IOException("removing " + body + " gave " + Statuses.line(status));
        }
    }

    public Placement place(Address address) {
        return cluster.placeObject(address.policy(), address.name());
    }

    public Redundancy redundancy(Address address) {
        return Redundancy.of(cluster, address.policy(), place(address));
    }

    private int updateQuorum(Address address) {
        return redundancy(address).updateQuorum();
    }
}
