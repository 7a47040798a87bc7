package org.needletail.s3.multipart;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.util.Optional;
import java.util.OptionalLong;
import org.needletail.cluster.Consistency;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.InfoCache;
import org.needletail.cluster.layer.InfoLookup;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingCursor;
import org.needletail.cluster.layer.ListingEntry;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.UploadName;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.cluster.queue.PartsQueue;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.s3.checksum.ChecksumAlgorithm;
import org.needletail.s3.checksum.ObjectChecksum;
import org.needletail.s3.object.CopySource;
import org.needletail.s3.object.ObjectWrites;
import org.needletail.s3.object.S3Metadata;
import org.needletail.s3.payload.S3Payload;
import org.needletail.s3.store.Bucket;
import org.needletail.s3.store.BucketAccess;
import org.needletail.s3.store.S3Call;
import org.needletail.s3.store.S3Store;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;
import org.needletail.s3.wire.S3Request;
import org.needletail.s3.wire.SlowAnswer;
import org.needletail.s3.wire.XmlWriter;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;

/** Begins and aborts uploads, and takes their parts. */
public final class MultipartUploads {
    private MultipartUploads() {}

    public static Response create(S3Call call) throws IOException {
        BucketAccess access = call.access();
        String key = call.key();
        access.requireWrite(key);
        S3Store store = call.store();
        if (!store.settings().allowsMultipart() || !store.has("slo")) {
            throw S3Error.notImplemented("In this proxy's conf, multipart upload");
        }
        Headers sent = call.request().headers();
        Optional<ChecksumAlgorithm> algorithm =
                Optional.ofNullable(sent.get(ChecksumAlgorithm.NAMING_HEADER)).map(ChecksumAlgorithm::named);
        if (algorithm.isEmpty() && sent.has(ObjectChecksum.TYPE_HEADER)) {
            throw S3Code.InvalidRequest.error("x-amz-checksum-type needs x-amz-checksum-algorithm.");
        }
        String type = algorithm
                .map(chosen -> ObjectChecksum.typeFor(chosen, sent.get(ObjectChecksum.TYPE_HEADER)))
                .orElse(null);
        Headers marker = S3Metadata.forNewObject(access, sent);
        marker.set(OpenUpload.HAS_TYPE, "yes")
                .set(OpenUpload.TYPE, marker.get(Http.CONTENT_TYPE))
                .set(Http.CONTENT_TYPE, "application/directory")
                .set(
                        OpenUpload.INITIATOR,
                        Urls.quote(requireNonNullElse(
                                call.requester().id(), access.bucket().owner())))
                .set(
                        OpenUpload.ALGORITHM,
                        algorithm.map(ChecksumAlgorithm::name).orElse(null))
                .set(OpenUpload.CHECKSUM_TYPE, type);
        var upload = new UploadName(
                access.bucket().path().account(),
                access.bucket().name(),
                key,
                UploadName.newId(store.timestamps().next()));
        makeContainer(store, access.bucket(), upload.container());
        store.parts().add(PartsQueue.Shelf.UPLOADS, upload);
        var _ = ObjectWrites.storeBeside(
                access, key, upload.marker(), marker, new S3Payload(Body.empty(), OptionalLong.of(0)), Metadata::new);
        return XmlWriter.of("InitiateMultipartUploadResult")
                .add("Bucket", upload.bucket())
                .add("Key", key)
                .add("UploadId", upload.id())
                .toResponse()
                .header(ChecksumAlgorithm.NAMING_HEADER, marker.get(OpenUpload.ALGORITHM))
                .header(ObjectChecksum.TYPE_HEADER, type);
    }

    /** It has the bucket's policy, and no ACL. */
    private static void makeContainer(S3Store store, Bucket bucket, ContainerKey parts) throws IOException {
        InfoCache cache = store.context().infoCache();
        InfoLookup known = cache.get(parts);
        if (known.isAbsent()) {
            var _ = store.containers()
                    .put(
                            parts,
                            new Metadata(),
                            store.policyOf(bucket.info()),
                            WriteOptions.at(store.timestamps().next(), WriteOption.ORDERED));
            cache.forget(parts);
        } else if (known.require().policy() != bucket.info().policy()
                && bucket.info().deletedAt().isAfter(known.require().putAt())) {
            throw S3Code.OperationAborted.error(
                    "The parts of a deleted bucket of this name, in another storage policy, are still being removed; try again in an hour.");
        }
    }

    public static Response putPart(S3Call call) throws IOException {
        int number = partNumber(call);
        OpenUpload upload = OpenUpload.of(call);
        ObjectWrites.requireLength(call.request());
        try (S3Payload payload = call.payload()
                .checksummed(call.request().headers(), upload.algorithm().orElse(null))) {
            return store(upload, number, payload).toResponse(200).header(ObjectChecksum.TYPE_HEADER, null);
        }
    }

    public static Response copyPart(S3Call call) throws IOException {
        int number = partNumber(call);
        OpenUpload upload = OpenUpload.of(call);
        CopySource source = CopySource.open(call, true);
        return SlowAnswer.to(call.request(), () -> {
            try (source) {
                return source.answer(
                        "CopyPartResult",
                        store(upload, number, source.payload(upload.algorithm().orElse(null))));
            }
        });
    }

    private static int partNumber(S3Call call) {
        String text = call.request().query().get("partNumber", "");
        long number = Text.parseLong(text).orElse(0);
        int limit = call.store().settings().maxPartNumber();
        if (number < 1 || number > limit) {
            throw S3Error.invalidArgument(
                    "partNumber", text, "Part number must be an integer between 1 and " + limit + ", inclusive");
        }
        return (int) number;
    }

    /** Where listings may lag, and Swift's proxies may complete the upload, a part has the one name that it can be found by. */
    private static ObjectWrites.Written store(OpenUpload upload, int number, S3Payload payload) throws IOException {
        S3Store store = upload.access().store();
        UploadName name = upload.name();
        boolean isStrong = store.consistencyOf(store.keyOf(name.marker()).policy()) == Consistency.STRONG;
        return ObjectWrites.storeBeside(
                upload.access(),
                name.key(),
                isStrong ? name.newAttempt(number) : name.part(number),
                new Headers().set(Http.CONTENT_TYPE, S3Metadata.DEFAULT_TYPE).set(MetadataKeys.S3_PART, "true"),
                payload,
                upload::requireStillOpen);
    }

    public static Response abort(S3Call call) throws IOException {
        discard(call.store(), OpenUpload.of(call).name());
        return S3Request.empty(204);
    }

    /** The collector removes the parts, unless a completion that raced with this has made an object of them. */
    private static void discard(S3Store store, UploadName upload) throws IOException {
        store.parts().add(PartsQueue.Shelf.UPLOADS, upload);
        OpenUpload.remove(store, upload.marker());
        store.parts().add(PartsQueue.Shelf.HINTS, upload);
    }

    /** For a bucket that has been deleted. */
    public static void discardAll(S3Store store, Bucket bucket) throws IOException {
        var parts = new ContainerKey(bucket.path().account(), bucket.name() + UploadName.CONTAINER_SUFFIX);
        ListingCursor rows = store.list(parts, ListQuery.ALL, OpenUpload.PAGE);
        UploadName last = null;
        for (ListingEntry row = rows.next(); row != null; row = rows.next()) {
            UploadName upload = UploadName.ofStored(
                            new ObjectName(parts.account(), requireNonNull(parts.container()), row.name()))
                    .orElse(null);
            if (upload != null && !upload.equals(last)) {
                // The marker comes first. The parts of an upload that Swift has completed may serve other manifests.
                if (upload.marker().object().equals(row.name())
                        || store.parts()
                                .addedAt(PartsQueue.Shelf.UPLOADS, upload)
                                .isPresent()) {
                    discard(store, upload);
                }
                last = upload;
            }
        }
        removeContainerIfEmpty(store, parts);
    }

    static void removeContainerIfEmpty(S3Store store, ContainerKey parts) throws IOException {
        try {
            store.containers().delete(parts, WriteOptions.at(store.timestamps().next(), WriteOption.ORDERED));
        } catch (StoreException.Conflict | StoreException.NotFound inUseOrGone) {
            // Whoever removes its last part tries again.
        } finally {
            store.context().infoCache().forget(parts);
        }
    }
}
