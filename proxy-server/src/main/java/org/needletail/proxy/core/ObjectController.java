package org.needletail.proxy.core;

import java.io.IOException;
import java.time.InstantSource;
import java.util.Set;
import org.needletail.cluster.Backend;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.MetadataLimits;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.download.ObjectReader;
import org.needletail.cluster.lifepoints.Address;
import org.needletail.common.ObjectName;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.common.TimestampSource;
import org.needletail.common.conf.Constraints;
import org.needletail.common.conf.Policy;
import org.needletail.common.conf.Section;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.ExpiryHeaders;
import org.needletail.proxy.pipeline.FactCache;
import org.needletail.transport.Conversation;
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

    private final Cluster cluster;
    private final InstantSource clock;
    private final Constraints limits;
    private final FactCache facts;
    private final TimestampSource timestamps;
    private final ObjectReader reader;
    private final OwnHeaders ownHeaders;
    private final LifepointWrites writes;
    private final boolean opensExpired;
    private final ContentTypes contentTypes = new ContentTypes();

    ObjectController(
            Environment environment, Section conf, NodeClient nodes, FactCache facts, TimestampSource timestamps) {
        this.cluster = environment.cluster();
        this.clock = environment.clock();
        this.limits = cluster.conf().constraints();
        this.facts = facts;
        this.timestamps = timestamps;
        this.reader = new ObjectReader(cluster, nodes);
        this.opensExpired = conf.bool("allow_open_expired", false);
        this.ownHeaders = new OwnHeaders(cluster);
        this.writes = new LifepointWrites(environment, nodes, new HomeWrites(cluster, conf, nodes), ownHeaders);
    }

    Response handle(Request request, ApiPath path) throws IOException {
        if (opensExpired
                && (request.isRead() || request.is("POST"))
                && request.headers().isTrue("X-Open-Expired")) {
            request.headers().set(Backend.OPEN_EXPIRED, "true");
        }
        var home = new Address(policyOf(request, path), path.objectName());
        Response response = request.isRead() ? read(request, home) : write(request, home);
        ownHeaders.show(response.headers(), Timestamp.of(clock.instant()));
        return response;
    }

    private Response read(Request request, Address home) throws IOException {
        Response response = reader.read(home.policy(), home.name(), request);
        return response.header(
                Http.CONTENT_TYPE, ContentTypes.forClients(response.headers().get(Http.CONTENT_TYPE, "")));
    }

    private Response write(Request request, Address home) throws IOException {
        Timestamp timestamp = request.headers().timestamp(Backend.TIMESTAMP).orElseGet(timestamps::next);
        Headers shared = request.headers()
                .select(header -> !NOT_FORWARDED.contains(header))
                .set(Backend.TIMESTAMP, timestamp.internal())
                .set(Backend.POLICY_INDEX, home.policy().index());
        var write = new Write(request, home, timestamp, shared);
        if (request.is("DELETE")) {
            return writes.delete(write);
        }
        if (request.is("PUT")) {
            checkUpload(request, home.name());
            request.attribute(Conversation.class).ifPresent(client -> client.admit(request));
        }
        MetadataLimits.check(shared, "Object", limits);
        ExpiryHeaders.normalize(shared, timestamp);
        ownHeaders.store(shared, timestamp);
        if (request.is("POST")) {
            ContentTypes.check(shared.get(Http.CONTENT_TYPE, ""));
            return writes.post(write);
        }
        shared.set(Http.CONTENT_TYPE, contentTypes.forUpload(request, home.name()));
        return writes.put(write).header(Http.LAST_MODIFIED, Http.date(timestamp.ceilSeconds()));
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
}
