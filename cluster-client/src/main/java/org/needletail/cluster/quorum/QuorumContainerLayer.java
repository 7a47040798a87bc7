package org.needletail.cluster.quorum;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Consistency;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Quorum;
import org.needletail.cluster.layer.ContainerInfo;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingPage;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.cluster.wire.Broadcast;
import org.needletail.cluster.wire.ListingCodec;
import org.needletail.cluster.wire.ListingReader;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.OrderedListingWrite;
import org.needletail.cluster.wire.Refusals;
import org.needletail.cluster.wire.Target;
import org.needletail.cluster.wire.UpdateRoute;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policy;
import org.needletail.node.server.Backend;
import org.needletail.node.tasks.Fanout;
import org.needletail.ring.Device;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** The base container layer: a write needs half of a listing's replicas, or with strong consistency a quorum of its primaries. */
public final class QuorumContainerLayer implements ContainerLayer {
    private final Cluster cluster;
    private final NodeClient nodes;
    private final ListingReader reader;
    private final Broadcast broadcast;
    private final String leaseHolder = UUID.randomUUID().toString();

    public QuorumContainerLayer(Cluster cluster, NodeClient nodes) {
        this.cluster = cluster;
        this.nodes = nodes;
        reader = new ListingReader(nodes);
        broadcast = new Broadcast(nodes);
    }

    @Override
    public ContainerInfo head(ContainerKey key, ReadOption... options) throws IOException {
        return read(key, null, options).info();
    }

    @Override
    public ListingPage list(ContainerKey key, ListQuery query, ReadOption... options) throws IOException {
        return read(key, query, options);
    }

    private ListingPage read(ContainerKey key, @Nullable ListQuery query, ReadOption... options) throws IOException {
        Request request = ListingCodec.read(key, query, options);
        request.headers()
                .set(Backend.ORDERED, isStrong(key) ? "true" : null)
                .set(Backend.LEASE_HOLDER, ReadOption.LEASE.isIn(options) ? leaseHolder : null);
        return ListingCodec.page(
                Refusals.requireSuccess(reader.read(place(key), request, !ReadOption.POLL.isIn(options))));
    }

    /** The cluster's own queues need not be exact. A container's servers know whether its policy asks for it. */
    private boolean isStrong(ContainerKey key) {
        return cluster.hasStrongConsistency()
                && !key.account().startsWith(cluster.conf().constraints().autoCreateAccountPrefix());
    }

    @Override
    public List<Replica> askPrimaries(ContainerKey key, @Nullable ListQuery query, ReadOption... options)
            throws IOException {
        List<Replica> replicas = new ArrayList<>();
        for (Response answer : ask(key, query, _ -> false, options)) {
            replicas.add(ListingCodec.replica(answer));
        }
        return replicas;
    }

    @Override
    public List<ContainerInfo> headPrimaries(ContainerKey key) throws IOException {
        int replicas = place(key).primaries().size();
        Predicate<List<Response>> areEnough = answers ->
                answers.stream().filter(answer -> answer.status() < 500).count() > replicas - Quorum.of(replicas);
        List<Response> answers = ask(key, null, areEnough);
        if (!areEnough.test(answers)) {
            throw new StoreException.Unavailable(null);
        }
        List<ContainerInfo> found = new ArrayList<>();
        for (Response answer : answers) {
            if (answer.isSuccess()) {
                found.add(ListingCodec.page(answer).info());
            }
        }
        return found;
    }

    private List<Response> ask(
            ContainerKey key, @Nullable ListQuery query, Predicate<List<Response>> areEnough, ReadOption... options)
            throws IOException {
        Placement placement = place(key);
        try (var calls = new Fanout<Response>(_ -> {})) {
            for (Device primary : placement.primaries()) {
                Target target = ReadOption.REPAIR.isIn(options)
                        ? Target.forReplication(primary, placement.partition())
                        : Target.of(primary, placement.partition());
                calls.start(() -> reader.ask(target, ListingCodec.read(key, query, options)));
            }
            return calls.gather(areEnough, nodes.afterQuorum());
        }
    }

    @Override
    public boolean put(ContainerKey key, Metadata changes, @Nullable Policy policy, WriteOptions options)
            throws IOException {
        Headers headers = ListingCodec.write(changes, options);
        if (policy != null) {
            headers.set(Backend.POLICY_INDEX, policy.index());
        } else if (!key.isAccount()) {
            headers.set(
                    Backend.POLICY_DEFAULT,
                    cluster.conf().policies().defaultPolicy().index());
        }
        boolean isEventual = policy != null && cluster.consistency(policy) == Consistency.EVENTUAL;
        return write("PUT", key, headers, isEventual ? options.without(WriteOption.ORDERED) : options) == 201;
    }

    @Override
    public void update(ContainerKey key, Metadata changes, WriteOptions options) throws IOException {
        var _ = write("POST", key, ListingCodec.write(changes, options), options);
    }

    @Override
    public void delete(ContainerKey key, WriteOptions options) throws IOException {
        // Swift's answer for a container that was not there.
        if (write("DELETE", key, ListingCodec.write(new Metadata(), options), options) == 202) {
            throw new StoreException.NotFound(Timestamp.ZERO);
        }
    }

    private int write(String method, ContainerKey key, Headers shared, WriteOptions options) throws IOException {
        Placement placement = place(key);
        if (options.has(WriteOption.ORDERED) && isStrong(key)) {
            Optional<Response> answer = new OrderedListingWrite(
                            nodes, placement, method, shared.copy().set(Backend.LEASE_HOLDER, leaseHolder))
                    .send(options.timestamp());
            if (answer.isPresent()) {
                return Refusals.requireSuccess(answer.get()).status();
            }
        }
        List<Headers> headers = Broadcast.headersFor(placement, shared);
        int quorum = Quorum.of(headers.size());
        if (!key.isAccount() && !method.equals("POST")) {
            UpdateRoute.ACCOUNT.assign(cluster.placeAccount(key.account()), headers, quorum);
        }
        return Refusals.requireSuccess(
                        broadcast.send(method, placement, headers, quorum, !options.has(WriteOption.ON_PRIMARIES)))
                .status();
    }

    @Override
    public void putRow(ObjectName row, Timestamp timestamp) throws IOException {
        writeRow("PUT", row, ListingCodec.row(timestamp));
    }

    @Override
    public void deleteRow(ObjectName row, Timestamp timestamp) throws IOException {
        writeRow("DELETE", row, new Headers().set(Backend.TIMESTAMP, timestamp.internal()));
    }

    private void writeRow(String method, ObjectName row, Headers shared) throws IOException {
        Placement placement = place(ContainerKey.of(row)).ofRow(row);
        List<Headers> headers = Broadcast.headersFor(
                placement, shared.set(Http.CONTENT_LENGTH, 0).set(Backend.ALLOW_RESERVED_NAMES, "true"));
        Refusals.requireSuccess(broadcast.send(method, placement, headers, Quorum.of(headers.size()), true));
    }

    private Placement place(ContainerKey key) {
        return cluster.placeListing(key.account(), key.container());
    }
}
