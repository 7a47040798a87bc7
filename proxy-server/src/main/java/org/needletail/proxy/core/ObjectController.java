package org.needletail.proxy.core;

import java.io.IOException;
import java.util.List;
import java.util.Set;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Broadcast;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.ExpiryQueue;
import org.needletail.cluster.MetadataLimits;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.ObjectHeaders;
import org.needletail.cluster.Placement;
import org.needletail.cluster.Redundancy;
import org.needletail.cluster.UpdateRoute;
import org.needletail.cluster.download.ObjectReader;
import org.needletail.cluster.upload.ObjectWriter;
import org.needletail.common.ObjectName;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.common.TimestampSource;
import org.needletail.common.conf.Constraints;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.Section;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.FactCache;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.ranges.Preconditions;

/** Requests for an object. */
final class ObjectController {
    /** About this one request, or secret: no node needs them. */
    private static final Set<String> NOT_FORWARDED = Set.of(
            Http.HOST,
            Http.CONNECTION,
            Http.EXPECT,
            Http.CONTENT_LENGTH,
            Http.TRANSFER_ENCODING,
            "X-Auth-Token",
            "X-Storage-Token",
            "X-Service-Token",
            "Authorization",
            "Cookie");

    private static final int QUEUE_CLEANERS = 2;

    private final Cluster cluster;
    private final Constraints limits;
    private final FactCache facts;
    private final TimestampSource timestamps;
    private final ObjectReader reader;
    private final ObjectWriter writer;
    private final Broadcast broadcast;
    private final ExpiryQueue expiry;
    private final ContentTypes contentTypes = new ContentTypes();

    ObjectController(Cluster cluster, Section conf, NodeClient nodes, FactCache facts, TimestampSource timestamps) {
        this.cluster = cluster;
        this.limits = cluster.conf().constraints();
        this.facts = facts;
        this.timestamps = timestamps;
        this.reader = new ObjectReader(cluster, nodes);
        this.writer = new ObjectWriter(cluster, nodes);
        this.broadcast = new Broadcast(nodes);
        this.expiry = new ExpiryQueue(cluster.conf(), conf);
    }

    Response handle(Request request, ApiPath path) throws IOException {
        Policy policy = policyOf(request, path);
        ObjectName name = path.objectName();
        if (request.isRead()) {
            Response response = reader.read(policy, name, request);
            return response.header(
                    Http.CONTENT_TYPE,
                    ContentTypes.forClients(response.headers().get(Http.CONTENT_TYPE, "")));
        }
        Timestamp timestamp = request.headers().timestamp(Backend.TIMESTAMP).orElseGet(timestamps::next);
        Headers shared = request.headers()
                .select(header -> !NOT_FORWARDED.contains(header))
                .set(Backend.TIMESTAMP, timestamp.internal())
                .set(Backend.POLICY_INDEX, policy.index());
        Placement placement = cluster.placeObject(policy, name);
        Redundancy redundancy = Redundancy.of(cluster, policy, placement);
        if (request.is("DELETE")) {
            shared.remove(ObjectHeaders.DELETE_AT);
            return broadcast.sendTombstone(
                    placement, routed(shared, name, placement, redundancy.updateQuorum()), redundancy.updateQuorum());
        }
        if (request.is("PUT")) {
            checkUpload(request, name);
        }
        MetadataLimits.check(shared, "Object", limits);
        ExpiryHeaders.normalize(shared, timestamp);
        if (request.is("POST")) {
            ContentTypes.check(shared.get(Http.CONTENT_TYPE, ""));
            return broadcast.send(
                    "POST",
                    placement,
                    routed(shared.set(Http.CONTENT_LENGTH, 0), name, placement, redundancy.updateQuorum()),
                    redundancy.updateQuorum());
        }
        shared.set(Http.CONTENT_TYPE, contentTypes.forUpload(request, name));
        return writer.put(policy, placement, request, routed(shared, name, placement, redundancy.smallestWriteQuorum()))
                .header(Http.LAST_MODIFIED, Http.date(timestamp.ceilSeconds()));
    }

    private Policy policyOf(Request request, ApiPath path) {
        long index = request.headers()
                .number(Backend.POLICY_INDEX)
                .orElseGet(() -> facts.container(path)
                        .orRefuse()
                        .headers()
                        .number(Backend.POLICY_INDEX)
                        .orElse(0));
        return cluster.conf()
                .policies()
                .byIndex((int) index)
                .orElseThrow(() -> new HttpError(
                        503, "The container has storage policy " + index + ", which this proxy's swift.conf lacks."));
    }

    private void checkUpload(Request request, ObjectName name) {
        String condition = request.headers().get(Http.IF_NONE_MATCH);
        if (condition != null && !Preconditions.matchesAnything(condition)) {
            throw new HttpError(400, "If-None-Match only supports *");
        }
        if (request.contentLength().isEmpty() && !request.isChunked()) {
            throw new HttpError(411, "Missing Content-Length header.");
        }
        if (request.contentLength().orElse(0) > limits.maxFileSize()) {
            throw new HttpError(413, "Your request is too large.");
        }
        int length = Text.byteLength(name.object());
        if (length > limits.maxObjectNameLength()) {
            throw new HttpError(
                    400, "Object name length of " + length + " longer than " + limits.maxObjectNameLength());
        }
    }

    /** One set of headers for each primary, naming the listing replicas that it is to update. */
    private List<Headers> routed(Headers shared, ObjectName name, Placement placement, int quorum) {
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
