package org.needletail.proxy.core;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.ContainerInfo;
import org.needletail.cluster.layer.InfoCache;
import org.needletail.cluster.layer.MetadataLimits;
import org.needletail.cluster.layer.ObjectData;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.Precondition;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.ManifestSize;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.TimestampSource;
import org.needletail.common.conf.Section;
import org.needletail.common.conf.SwiftConf;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.node.server.Backend;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.ExpiryHeaders;
import org.needletail.proxy.pipeline.SettingsCheck;
import org.needletail.proxy.pipeline.SloHeaders;
import org.needletail.transport.Conversation;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.ranges.ConditionalHeaders;
import org.needletail.transport.ranges.RangeHeader;
import org.needletail.transport.ranges.RangeResponder;
import org.needletail.transport.stream.RangeSource;

/** Requests for an object. */
final class ObjectController {
    /** About this one request, or secret: no node needs them. */
    private static final Set<String> NOT_FORWARDED = Set.of(
            Http.HOST,
            Http.EXPECT,
            Http.IF_MATCH,
            "X-Auth-Token",
            "X-Storage-Token",
            "X-Service-Token",
            "Authorization",
            "Cookie");

    private final SwiftConf cluster;
    private final ObjectLayer objects;
    private final InfoCache cache;
    private final TimestampSource timestamps;
    private final boolean opensExpired;
    private final ContentTypes contentTypes = new ContentTypes();

    ObjectController(
            SwiftConf cluster, Section conf, ObjectLayer objects, InfoCache cache, TimestampSource timestamps) {

        this.cluster = cluster;
        this.objects = objects;
        this.cache = cache;
        this.timestamps = timestamps;
        opensExpired = conf.bool("allow_open_expired", false);
    }

    Response handle(Request request, ApiPath path) throws IOException {
        if (opensExpired
                && (request.isRead() || request.is("POST"))
                && request.headers().isTrue("X-Open-Expired")) {
            request.headers().set(Backend.OPEN_EXPIRED, "true");
        }
        ContainerInfo container = cache.get(path.key()).require();
        var key = new ObjectKey(container.policy(cluster.policies()), path.objectName());
        if (request.isRead()) {
            return read(request, key);
        }
        // Versioning dates its own writes.
        WriteOptions options = WriteOptions.at(
                        request.headers().timestamp(Backend.TIMESTAMP).orElseGet(timestamps::next))
                .with(WriteOption.ORDERED)
                .withIf(request.headers().has(Backend.KEEP_TIMESTAMP), WriteOption.KEEP_TIMESTAMP)
                .withIf(Authorizer.isTrusted(request), WriteOption.INTERNAL);
        return switch (request.method()) {
            case "PUT" -> put(request, key, options, rechecking(request, path, container));
            case "POST" -> post(request, key, options);
            default -> delete(request, key, options);
        };
    }

    private Response read(Request request, ObjectKey key) throws IOException {
        ReadOption[] options = ListingRequests.readOptions(request.headers());
        try {
            return request.is("HEAD")
                    ? render(request, objects.head(key, options), RangeSource.NONE)
                    : objects.get(
                            key,
                            RangeHeader.firstWanted(request.headers().get(Http.RANGE)),
                            (object, bytes) -> render(request, object, bytes),
                            options);
        } catch (StoreException.NotFound absent) {
            return Response.of(
                            ConditionalHeaders.matchesAnything(request.headers().get(Http.IF_MATCH, "")) ? 412 : 404)
                    .header(Backend.CHANGED_AT, absent.deletedAt().internal());
        }
    }

    private static Response render(Request request, ObjectInfo object, RangeSource bytes) throws IOException {
        Headers headers = Headers.of(object.metadata())
                .set(Http.CONTENT_TYPE, ManifestSize.remove(object.contentType()))
                .set(Http.CONTENT_LENGTH, object.length())
                .set(Http.ETAG, object.etag())
                .set(Http.LAST_MODIFIED, Http.date(object.changedAt().ceilSeconds()))
                .set(Http.ACCEPT_RANGES, "bytes")
                .set(Backend.TIMESTAMP, object.changedAt().normal())
                .set(Backend.DATA_TIMESTAMP, object.version().internal());
        Request asked = Backend.ignoresRange(request.headers(), object.metadata())
                ? request.withHeaders(request.headers().copy().set(Http.RANGE, null))
                : request;
        return RangeResponder.respond(
                asked, headers, Backend.conditionalEtag(request.headers(), object.metadata(), object.etag()), bytes);
    }

    /** The settings are checked for each attempt, and the request's own trailer is asked once. */
    private ObjectData.Trailer rechecking(Request request, ApiPath path, ContainerInfo atStart) {
        var own = new AtomicReference<@Nullable Metadata>();
        return () -> {
            new SettingsCheck(cache, request, path, atStart).run();
            for (SettingsCheck redirected :
                    request.attribute(SettingsCheck.class).stream().toList()) {
                redirected.run();
            }
            if (own.get() == null) {
                own.set(request.attribute(ObjectData.Trailer.class)
                        .orElse(Metadata::new)
                        .get());
            }
            return requireNonNull(own.get()).copy();
        };
    }

    private Response put(Request request, ObjectKey key, WriteOptions options, ObjectData.Trailer beforeCommit)
            throws IOException {
        checkUpload(request, key.name());
        request.attribute(Conversation.class).ifPresent(client -> client.admit(request));
        Metadata metadata =
                metadataOf(request, options).set(Http.CONTENT_TYPE, contentTypes.forUpload(request, key.name()));
        String etag = Http.unquoteEtag(request.headers().get(Http.ETAG, ""));
        ObjectLayer.PutResult result = objects.put(
                key,
                metadata,
                new ObjectData(request.body(), request.contentLength(), etag.isEmpty() ? null : etag, beforeCommit),
                options.onlyIf(conditionOf(request)));
        Timestamp written = requireNonNullElse(result.restampedTo(), options.timestamp());
        return Response.of(result.superseded() ? 202 : 201)
                .header(Http.ETAG, result.etag())
                .header(Backend.DATA_TIMESTAMP, written.internal())
                .header(Http.LAST_MODIFIED, Http.date(written.ceilSeconds()));
    }

    /** The answer has the object's system metadata, by which filters know a link. */
    private Response post(Request request, ObjectKey key, WriteOptions options) throws IOException {
        Metadata metadata = metadataOf(request, options);
        ContentTypes.check(metadata.get(Http.CONTENT_TYPE, ""));
        Metadata system = objects.update(
                key,
                metadata,
                options.withIf(request.headers().isTrue(Backend.OPEN_EXPIRED), WriteOption.OPEN_EXPIRED)
                        .onlyIf(new Precondition.Keeps(
                                name -> name.startsWith(MetadataKeys.S3_TRANSIENT_PREFIX), _ -> true)));
        Response accepted = Response.of(202);
        accepted.headers().setAll(system);
        return accepted;
    }

    private Response delete(Request request, ObjectKey key, WriteOptions options) throws IOException {
        objects.delete(key, options.onlyIf(conditionOf(request)));
        return Response.of(204);
    }

    private static Precondition conditionOf(Request request) {
        Headers headers = request.headers();
        Optional<Timestamp> base = headers.timestamp(Backend.BASE);
        if (base.isPresent()) {
            // Versioning has checked the client's condition against that version.
            return new Precondition.Unchanged(base.get());
        }
        List<Precondition> asked = new ArrayList<>(0);
        if (request.is("PUT") && headers.has(Http.IF_NONE_MATCH)) {
            asked.add(new Precondition.Absent());
        }
        if (request.is("DELETE") && headers.has(MetadataKeys.IF_DELETE_AT)) {
            asked.add(new Precondition.ExpiresAt(headers.timestamp(MetadataKeys.IF_DELETE_AT)
                    .orElseThrow(() -> new HttpError(400, "Bad X-If-Delete-At header value"))));
        }
        String etags = headers.get(Http.IF_MATCH, "");
        if (!etags.isEmpty()) {
            asked.add(new Precondition.Matches(object -> ConditionalHeaders.matches(
                    etags, SloHeaders.conditionalEtag(headers, object.metadata(), object.etag()))));
        }
        if (asked.size() > 1) {
            throw new HttpError(400, "A write takes only one condition.");
        }
        return asked.isEmpty() ? Precondition.NONE : asked.getFirst();
    }

    /** Any header may be one that the object servers are set to keep. */
    private Metadata metadataOf(Request request, WriteOptions options) throws StoreException {
        Headers sent = request.headers().select(name -> !NOT_FORWARDED.contains(name));
        MetadataLimits.check(sent, "Object", cluster.constraints());
        ExpiryHeaders.normalize(sent, options.timestamp());
        return sent;
    }

    private void checkUpload(Request request, ObjectName name) throws StoreException {
        String condition = request.headers().get(Http.IF_NONE_MATCH);
        if (condition != null && !ConditionalHeaders.matchesAnything(condition)) {
            throw new HttpError(400, "If-None-Match only supports *");
        }
        if (request.contentLength().isEmpty() && !request.isChunked()) {
            throw new HttpError(411, "Missing Content-Length header.");
        }
        if (request.contentLength().orElse(0) > cluster.constraints().maxFileSize()) {
            throw new StoreException.TooLarge();
        }
        MetadataLimits.checkName(name, cluster.constraints());
    }
}
