package org.needletail.cluster.quorum;

import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Redundancy;
import org.needletail.cluster.download.ObjectReader;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.MetadataResolver;
import org.needletail.cluster.layer.ObjectData;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.QuorumHead;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.cluster.queue.ExpiryQueue;
import org.needletail.cluster.upload.ObjectWriter;
import org.needletail.cluster.wire.Broadcast;
import org.needletail.cluster.wire.ListingReceipts;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.cluster.wire.ObjectCodec;
import org.needletail.cluster.wire.Refusals;
import org.needletail.cluster.wire.Reserver;
import org.needletail.cluster.wire.Target;
import org.needletail.cluster.wire.WriteRoutes;
import org.needletail.common.Metadata;
import org.needletail.common.Timestamp;
import org.needletail.node.server.Backend;
import org.needletail.node.tasks.Fanout;
import org.needletail.ring.Device;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.ByteRange;

/** The base object layer. It knows quorums, and nothing of what an object's metadata means. */
public final class QuorumObjectLayer implements ObjectLayer {
    private final Cluster cluster;
    private final NodeClient nodes;
    private final MetadataResolver resolver;
    private final ObjectReader reader;
    private final ObjectWriter writer;

    private final WriteRoutes routes;
    private final ContainerLayer containers;
    private final WriteBack writeBack = new WriteBack(this);

    public QuorumObjectLayer(Cluster cluster, NodeClient nodes, ExpiryQueue expiry, MetadataResolver resolver) {
        this.cluster = cluster;
        this.nodes = nodes;
        this.resolver = resolver;
        reader = new ObjectReader(cluster, nodes, resolver);
        writer = new ObjectWriter(cluster, nodes);

        routes = new WriteRoutes(cluster, expiry);
        containers = new QuorumContainerLayer(cluster, nodes);
    }

    @Override
    public ObjectInfo head(ObjectKey key, ReadOption... options) throws IOException {
        return writeBack.settling(key, () -> reader.head(key, options));
    }

    @Override
    public <T> T get(ObjectKey key, Optional<ByteRange> expected, Reader<T> consumer, ReadOption... options)
            throws IOException {
        return writeBack.settling(key, () -> reader.get(key, expected, consumer, options));
    }

    @Override
    public QuorumHead headPrimaries(ObjectKey key, boolean hurried) throws IOException {
        Placement placement = place(key);
        Redundancy redundancy = Redundancy.of(cluster, key.policy(), placement);
        // Whoever waits for all may go on to remove something on their word.
        Headers headers = hurried
                ? ObjectCodec.read(key.policy(), ReadOption.REPAIR)
                : ObjectCodec.read(key.policy(), ReadOption.REPAIR, ReadOption.CERTAIN);
        try (var calls = new Fanout<Response>(_ -> {})) {
            for (Device primary : placement.primaries()) {
                calls.start(() -> nodes.call(
                        Target.of(primary, placement.partition()),
                        Request.of("HEAD", placement.path()).withHeaders(headers.copy())));
            }
            return tally(
                    key,
                    redundancy,
                    calls.gather(
                            answers -> hurried
                                    && answers.stream()
                                                    .filter(QuorumObjectLayer::isReport)
                                                    .count()
                                            >= redundancy.majorityWitnesses(),
                            nodes.afterQuorum()));
        }
    }

    private QuorumHead tally(ObjectKey key, Redundancy redundancy, List<Response> answers) {
        List<QuorumHead.Report> reports = answers.stream()
                .filter(QuorumObjectLayer::isReport)
                .map(answer -> new QuorumHead.Report(ObjectCodec.version(answer.headers()), answer.isSuccess()))
                .toList();
        Timestamp newest = reports.stream().map(QuorumHead.Report::version).reduce(Timestamp.ZERO, Timestamp::max);
        List<ObjectInfo> copies = answers.stream()
                .filter(answer -> answer.status() == 200)
                .map(answer -> ObjectCodec.info(answer.headers(), key.policy().isErasureCoded()))
                .toList();
        Optional<ObjectInfo> latest = copies.stream()
                .filter(copy -> copy.version().equals(newest))
                .max(Comparator.comparing(ObjectInfo::changedAt));
        latest.ifPresent(object -> resolver.resolve(object, copies.stream().map(ObjectInfo::metadata)));
        return new QuorumHead(
                redundancy,
                reports,
                (int) answers.stream().filter(answer -> answer.status() == 507).count(),
                latest.orElse(null));
    }

    private static boolean isReport(Response answer) {
        return answer.status() == 200 || answer.status() == 404;
    }

    @Override
    public PutResult put(ObjectKey key, Metadata metadata, ObjectData data, WriteOptions options) throws IOException {
        Placement placement = place(key);
        int quorum = Redundancy.of(cluster, key.policy(), placement).smallestWriteQuorum();
        var receipts = new ListingReceipts();
        PutResult result = writer.put(
                key, placement, data, headersFor(key, placement, metadata, options, quorum), options, receipts);
        try {
            requireListed(key, placement, options, receipts);
        } catch (StoreException.Unavailable unlisted) {
            undoIfContainerIsDeleted(key, options.timestamp());
            throw unlisted;
        }
        return result;
    }

    /** A put that has lost the race with its container's delete must leave nothing behind. */
    private void undoIfContainerIsDeleted(ObjectKey key, Timestamp write) throws IOException {
        try {
            var _ = containers.head(ContainerKey.of(key.name()));
        } catch (StoreException.NotFound deleted) {
            if (deleted.deletedAt().isAfter(Timestamp.ZERO)) {
                delete(
                        key,
                        WriteOptions.at(
                                new Timestamp(write.ticks() + 1, 0), WriteOption.REPAIR, WriteOption.ON_PRIMARIES));
                throw deleted;
            }
        }
    }

    private void requireListed(ObjectKey key, Placement placement, WriteOptions options, ListingReceipts receipts)
            throws IOException {
        if (options.has(WriteOption.ORDERED) && !options.has(WriteOption.UNLISTED)) {
            receipts.require(
                    nodes,
                    key,
                    placement,
                    cluster.placeContainer(key.name().account(), key.name().container()),
                    options.timestamp());
        }
    }

    @Override
    public Metadata update(ObjectKey key, Metadata metadata, WriteOptions options) throws IOException {
        Placement placement = place(key);
        int quorum = updateQuorum(key, placement, options);
        List<Headers> headers = headersFor(key, placement, metadata, options, quorum);
        headers.forEach(each -> each.set(Http.CONTENT_LENGTH, 0));
        reserve("POST", placement, options, headers);
        var receipts = new ListingReceipts();
        Response answer = Refusals.requireSuccess(new Broadcast(nodes, receipts::add, options.has(WriteOption.ORDERED))
                .send("POST", placement, headers, quorum, !needsPrimaries(options)));
        requireListed(key, placement, options, receipts);
        return ObjectCodec.systemMetadata(answer.headers());
    }

    @Override
    public void delete(ObjectKey key, WriteOptions options) throws IOException {
        Placement placement = place(key);
        int quorum = updateQuorum(key, placement, options);
        List<Headers> headers = headersFor(key, placement, new Metadata(), options, quorum);
        reserve("DELETE", placement, options, headers);
        var receipts = new ListingReceipts();
        Response answer = new Broadcast(nodes, receipts::add, options.has(WriteOption.ORDERED))
                .sendTombstone(
                        placement,
                        headers,
                        options.has(WriteOption.ALL_REPLICAS) ? headers.size() : quorum,
                        !needsPrimaries(options));
        if (answer.isSuccess() || answer.status() == 404) {
            requireListed(key, placement, options, receipts);
        }
        Refusals.requireSuccess(answer);
    }

    private int updateQuorum(ObjectKey key, Placement placement, WriteOptions options) {
        Redundancy redundancy = Redundancy.of(cluster, key.policy(), placement);
        return Math.max(redundancy.updateQuorum(), needsPrimaries(options) ? redundancy.majorityQuorum() : 0);
    }

    private static boolean needsPrimaries(WriteOptions options) {
        return options.has(WriteOption.ON_PRIMARIES) || options.has(WriteOption.ORDERED);
    }

    /** The first phase of an ordered write that has no body. A node takes the second only if it has granted this one. */
    private void reserve(String method, Placement placement, WriteOptions options, List<Headers> requests)
            throws IOException {
        if (options.has(WriteOption.ORDERED)) {
            String id = new Reserver(nodes, placement, method, requests.getFirst())
                    .reserve()
                    .id();
            requests.forEach(headers -> headers.set(Backend.RESERVATION, id));
        }
    }

    /** One set for each primary. */
    private List<Headers> headersFor(
            ObjectKey key, Placement placement, Metadata metadata, WriteOptions options, int quorum) {
        Headers shared = ObjectCodec.write(key, metadata, options);
        return options.has(WriteOption.UNLISTED)
                ? Broadcast.headersFor(placement, shared)
                : routes.assign(shared, key.name(), placement, quorum);
    }

    private Placement place(ObjectKey key) {
        return cluster.placeObject(key.policy(), key.name());
    }
}
