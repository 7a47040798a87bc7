package org.needletail.s3.object;

import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Consistency;
import org.needletail.cluster.layer.ObjectData;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.node.server.Backend;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.proxy.versionedwrites.VersionHistory;
import org.needletail.s3.checksum.ObjectChecksum;
import org.needletail.s3.payload.S3Payload;
import org.needletail.s3.store.BucketAccess;
import org.needletail.s3.store.S3Call;
import org.needletail.s3.store.S3Store;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;
import org.needletail.s3.wire.S3Request;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** PutObject, and the storing that copies, parts, forms and completed uploads share with it. */
public final class ObjectWrites {
    private ObjectWrites() {}

    /** What has been stored. */
    public record Written(String etag, @Nullable String versionId, Timestamp time, Optional<ObjectChecksum> checksum) {
        public Response toResponse(int status) {
            Response response = S3Request.empty(status)
                    .header(Http.ETAG, Http.quoteEtag(etag))
                    .header(S3Request.VERSION_ID, versionId);
            checksum.ifPresent(known -> known.showIn(response.headers()));
            return response;
        }
    }

    public static Response put(S3Call call) throws IOException {
        BucketAccess access = call.access();
        String key = call.key();
        access.requireWrite(key);
        Headers sent = call.request().headers();
        requireLength(call.request());
        try (S3Payload payload = call.payload().checksummed(sent, null)) {
            return store(access, key, S3Metadata.forNewObject(access, sent), sent, payload, Metadata::new)
                    .toResponse(200);
        }
    }

    public static void requireLength(S3Request request) {
        if (request.http().contentLength().isEmpty() && !request.http().isChunked()) {
            throw S3Code.MissingContentLength.error("You must provide the Content-Length HTTP header.");
        }
    }

    /**
     * The caller may write there.
     *
     * @param conditions the client's headers, of which {@code If-Match} and {@code If-None-Match} count
     * @param beforeCommit may throw to store nothing
     */
    public static Written store(
            BucketAccess access,
            String key,
            Headers metadata,
            Headers conditions,
            S3Payload payload,
            ObjectData.Trailer beforeCommit)
            throws IOException {
        Request put = access.onObject(
                "PUT", key, null, !access.swiftAllows("PUT", access.bucket().object(key)));
        put.headers().setAll(metadata);
        addConditions(conditions, put);
        Response response = send(access, put, payload, beforeCommit);
        if (!response.isSuccess()) {
            throw refusal(access, key, conditions, response);
        }
        return written(
                response,
                payload,
                response.headers()
                        .get(VersionHistory.ID_HEADER, access.bucket().hasVersions() ? S3Object.NULL_ID : ""));
    }

    /** The same for a part of an upload to that key, or its marker. */
    public static Written storeBeside(
            BucketAccess access,
            String key,
            ObjectName name,
            Headers metadata,
            S3Payload payload,
            ObjectData.Trailer beforeCommit)
            throws IOException {
        Request put = access.onObject("PUT", key, null, false)
                .withPath(access.bucket()
                        .path()
                        .toObject(name.container(), name.object())
                        .path());
        put.headers().setAll(metadata);
        S3Store store = access.store();
        // Elsewhere a row may outlast its removal, and would condemn an upload that is open.
        boolean isTracked = store.consistencyOf(store.context()
                        .environment()
                        .cluster()
                        .conf()
                        .policies()
                        .byIndex(0)
                        .orElseThrow())
                == Consistency.STRONG;
        if (isTracked) {
            store.parts().announce(name);
        }
        Response response = send(access, put, payload, beforeCommit);
        if (!response.isSuccess()) {
            throw response.status() == 422 ? S3Payload.md5Mismatch() : S3Error.of(response);
        }
        if (isTracked) {
            store.parts().confirm(name);
        }
        return written(response, payload, "");
    }

    private static Response send(BucketAccess access, Request put, S3Payload payload, ObjectData.Trailer beforeCommit)
            throws IOException {
        var refusal = new AtomicReference<@Nullable S3Error>();
        ObjectData.Trailer trailer = () -> {
            try {
                return beforeCommit
                        .get()
                        .setAll(payload.checksum().map(ObjectChecksum::toStored).orElseGet(Metadata::new));
            } catch (S3Error e) {
                refusal.set(e);
                throw new HttpError(400);
            }
        };
        put.headers().set(Http.ETAG, payload.md5());
        payload.length()
                .ifPresentOrElse(
                        length -> put.headers().set(Http.CONTENT_LENGTH, length),
                        () -> put.headers().set(Http.TRANSFER_ENCODING, "chunked"));
        Response response = Subrequests.call(
                access.store().context().next(), put.withBody(payload).with(ObjectData.Trailer.class, trailer));
        payload.throwIfFailed();
        S3Error refused = refusal.get();
        if (refused != null) {
            throw refused;
        }
        return response;
    }

    private static Written written(Response response, S3Payload payload, String versionId) {
        String etag = response.headers().get(Http.ETAG);
        if (etag == null) {
            throw S3Code.ServiceUnavailable.error("The key has a write with a later time; check the proxies' clocks.");
        }
        Timestamp time = response.headers().timestamp(Backend.DATA_TIMESTAMP).orElseThrow();
        return new Written(Http.unquoteEtag(etag), versionId.isEmpty() ? null : versionId, time, payload.checksum());
    }

    static void addConditions(Headers sent, Request write) {
        String noneMatch = sent.get(Http.IF_NONE_MATCH);
        if (noneMatch != null && (!write.is("PUT") || !noneMatch.equals("*"))) {
            throw S3Error.notImplemented("An If-None-Match other than * on an upload");
        }
        if (sent.has(Http.IF_UNMODIFIED_SINCE) || sent.has(Http.IF_MODIFIED_SINCE)) {
            throw S3Error.notImplemented("A date as the condition of a write");
        }
        String match = sent.get(Http.IF_MATCH);
        if (match != null && match.isBlank()) {
            throw S3Error.invalidArgument("If-Match", match, "It must name an ETag.");
        }
        write.headers().set(Http.IF_NONE_MATCH, noneMatch);
        if (match != null) {
            write.headers()
                    .set(Http.IF_MATCH, match.replace(S3Object.NOT_AN_MD5, ""))
                    .set(Backend.ETAG_IS_AT, MetadataKeys.S3_ETAG);
        }
    }

    static S3Error refusal(BucketAccess access, String key, Headers conditions, Response response) {
        if (response.status() == 412
                && conditions.has(Http.IF_MATCH)
                && access.send(access.onObject("HEAD", key, null, true))
                                .withoutBody()
                                .status()
                        == 404) {
            return S3Error.noSuchKey(key);
        }
        return switch (response.status()) {
            case 404 -> S3Error.noSuchBucket(access.bucket().name());
            case 409 ->
                S3Code.ConditionalRequestConflict.error("Another write to this key came in between; try again.");
            case 412 -> S3Error.preconditionFailed();
            case 422 -> S3Payload.md5Mismatch();
            default -> S3Error.of(response);
        };
    }
}
