package org.needletail.s3.multipart;

import java.io.IOException;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.UploadName;
import org.needletail.cluster.queue.PartsQueue;
import org.needletail.common.Md5;
import org.needletail.common.ObjectName;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.node.tasks.TaskGroup;
import org.needletail.proxy.pipeline.ListedEtag;
import org.needletail.proxy.pipeline.SloHeaders;
import org.needletail.s3.checksum.ChecksumAlgorithm;
import org.needletail.s3.checksum.ObjectChecksum;
import org.needletail.s3.object.ObjectSettings;
import org.needletail.s3.object.ObjectWrites;
import org.needletail.s3.object.S3Metadata;
import org.needletail.s3.object.S3Object;
import org.needletail.s3.object.StoredPart;
import org.needletail.s3.payload.S3Payload;
import org.needletail.s3.store.BucketAccess;
import org.needletail.s3.store.S3Call;
import org.needletail.s3.store.S3Store;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;
import org.needletail.s3.wire.S3Request;
import org.needletail.s3.wire.SlowAnswer;
import org.needletail.s3.wire.XmlElement;
import org.needletail.s3.wire.XmlWriter;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;

/** CompleteMultipartUpload: one write of a manifest makes the parts an object. */
public final class UploadCompletion {
    private static final long MAX_SIZE = 5L << 40;
    private static final int CONCURRENCY = 16;

    /** One part as the client names it. */
    private record Wanted(int number, String etag, Optional<ObjectChecksum> checksum) {}

    private final S3Request request;
    private final BucketAccess access;
    private final S3Store store;
    private final UploadName name;
    private final List<Wanted> wanted;
    private final String etag;
    private boolean hasSurplus;

    private UploadCompletion(S3Call call) throws IOException {
        request = call.request();
        access = call.access();
        store = call.store();
        name = OpenUpload.nameIn(call, access);
        // A checksum in the headers is the object's, and not this body's.
        byte[] document = call.payload().readWhole(XmlElement.MAX_BYTES);
        try {
            wanted = parse(document);
        } catch (S3Error malformed) {
            throw OpenUpload.find(access, name).isPresent() ? malformed : OpenUpload.missing(name.id());
        }
        MessageDigest md5 = Md5.start();
        wanted.forEach(part -> md5.update(HexFormat.of().parseHex(part.etag)));
        etag = Md5.finish(md5) + "-" + wanted.size();
    }

    public static Response complete(S3Call call) throws IOException {
        return SlowAnswer.to(call.request(), new UploadCompletion(call)::run);
    }

    private static List<Wanted> parse(byte[] document) {
        if (document.length == 0) {
            throw S3Code.InvalidRequest.error("You must specify at least one part");
        }
        List<Wanted> parts = new ArrayList<>();
        for (XmlElement part : XmlElement.parse(document, "CompleteMultipartUpload")
                .allowing("Part")
                .children()) {
            int number = part.require("PartNumber").number();
            String etag =
                    Text.lowerAscii(Http.unquoteEtag(part.require("ETag").text().strip()));
            if (!parts.isEmpty() && number <= parts.getLast().number) {
                throw S3Code.InvalidPartOrder.error("The list of parts was not in ascending order of their numbers.");
            }
            Optional<ObjectChecksum> checksum = part.children().stream()
                    .filter(child ->
                            child.name().startsWith("Checksum") && !child.text().isBlank())
                    .map(child -> new ObjectChecksum(
                            ChecksumAlgorithm.named(child.name().substring("Checksum".length())),
                            child.text().strip()))
                    .findFirst();
            if (!etag.matches("[0-9a-f]{32}")) {
                throw invalid(number);
            }
            parts.add(new Wanted(number, etag, checksum));
        }
        if (parts.isEmpty()) {
            throw XmlElement.malformed("it must name at least one part");
        }
        return parts;
    }

    private static S3Error invalid(int number) {
        return S3Code.InvalidPart.error(
                        "A part was not uploaded, or does not have the ETag or the checksum that is given for it.")
                .with("PartNumber", Integer.toString(number));
    }

    private Response run() throws IOException {
        Optional<ObjectWrites.Written> earlier = completedEarlier();
        ObjectWrites.Written object;
        try {
            object = earlier.isPresent() ? earlier.get() : assemble();
        } catch (S3Error e) {
            object = completedEarlier().orElseThrow(() -> e);
        }
        OpenUpload.remove(store, name.marker());
        if (hasSurplus) {
            store.parts().add(PartsQueue.Shelf.HINTS, name);
        }
        XmlWriter xml = XmlWriter.of("CompleteMultipartUploadResult")
                .add("Location", request.location())
                .add("Bucket", name.bucket())
                .add("Key", name.key())
                .add("ETag", Http.quoteEtag(etag));
        object.checksum().ifPresent(checksum -> checksum.showIn(xml));
        return xml.toResponse().header(S3Request.VERSION_ID, object.versionId());
    }

    /** By a request whose answer was lost, or one that ran beside this. */
    private Optional<ObjectWrites.Written> completedEarlier() throws IOException {
        Response head =
                access.send(access.onObject("HEAD", name.key(), null, true)).withoutBody();
        Optional<ObjectWrites.Written> found = Optional.of(new S3Object(access, name.key(), head))
                .filter(object -> head.isSuccess()
                        && name.id().equals(head.headers().get(S3Metadata.UPLOAD_ID))
                        && object.etag().equals(etag))
                .map(object -> new ObjectWrites.Written(etag, object.versionId(), Timestamp.ZERO, object.checksum()));
        if (found.isPresent()) {
            ObjectSettings.requireListed(access, name.key());
        }
        return found;
    }

    private ObjectWrites.Written assemble() throws IOException {
        OpenUpload upload = OpenUpload.find(access, name).orElseThrow(() -> OpenUpload.missing(name.id()));
        List<StoredPart> parts = findParts();
        long size = checkedSize(parts);
        Optional<ObjectChecksum> checksum = checksumOf(upload, parts);
        byte[] manifest = StoredPart.toManifest(parts);
        String md5 = Md5.hex(manifest);
        String wholeEtag =
                Md5.hex(Text.encode(parts.stream().map(StoredPart::etag).collect(Collectors.joining())));
        Headers metadata = upload.objectMetadata()
                .set(SloHeaders.CHECKED, "true")
                .set(MetadataKeys.STATIC_LARGE_OBJECT, "True")
                .set(SloHeaders.ETAG, wholeEtag)
                .set(SloHeaders.SIZE, size)
                .set(MetadataKeys.S3_ETAG, etag)
                .set(S3Metadata.UPLOAD_ID, name.id())
                .set(MetadataKeys.S3_OWNS_PARTS, name.toString())
                .set(
                        ListedEtag.HEADER,
                        new ListedEtag(md5)
                                .note(SloHeaders.LISTED_FOR_S3, etag)
                                .note(SloHeaders.LISTED, wholeEtag)
                                .toString());
        SloHeaders.addSizeToType(metadata);
        checksum.ifPresent(known -> metadata.setAll(known.toStored()));
        try (S3Payload bytes = new S3Payload(Body.of(manifest), OptionalLong.of(manifest.length)).withMd5(md5)) {
            ObjectWrites.Written written = ObjectWrites.store(
                    access, name.key(), metadata, request.headers(), bytes, upload::requireStillOpen);
            return new ObjectWrites.Written(etag, written.versionId(), written.time(), checksum);
        }
    }

    private List<StoredPart> findParts() throws IOException {
        Map<Integer, String> etags = wanted.stream().collect(Collectors.toMap(Wanted::number, Wanted::etag));
        Map<Integer, List<ObjectName>> attempts = new HashMap<>();
        OpenUpload.forEachPart(store, name, (row, number) -> {
            boolean fits = row.etag().equals(etags.get(number));
            hasSurplus |= !fits || attempts.containsKey(number);
            if (fits) {
                attempts.computeIfAbsent(number, _ -> new ArrayList<>(1)).add(name.named(row.name()));
            }
        });
        try (var heads = new TaskGroup(CONCURRENCY)) {
            List<Future<StoredPart>> found = new ArrayList<>();
            for (Wanted part : wanted) {
                found.add(heads.submit(
                        () -> confirm(part, attempts.getOrDefault(part.number, List.of(name.part(part.number))))));
            }
            heads.finish();
            List<StoredPart> parts = new ArrayList<>();
            for (Future<StoredPart> part : found) {
                parts.add(TaskGroup.resultOf(part));
            }
            return parts;
        } catch (IOException e) {
            if (e.getCause() instanceof S3Error refusal) {
                throw refusal;
            }
            throw e;
        }
    }

    /** A row may be of an attempt that failed. A read makes sure that the part is on a quorum. */
    private StoredPart confirm(Wanted part, List<ObjectName> attempts) throws IOException {
        StoreException unknown = null;
        for (ObjectName attempt : attempts) {
            try {
                Optional<StoredPart> stored = OpenUpload.head(store, attempt)
                        .map(info -> StoredPart.of(attempt, info))
                        .filter(found -> found.etag().equals(part.etag)
                                && (part.checksum.isEmpty() || part.checksum.equals(found.checksum())));
                if (stored.isPresent()) {
                    return stored.get();
                }
            } catch (StoreException.Unavailable e) {
                unknown = e;
            }
        }
        if (unknown != null) {
            throw unknown;
        }
        throw invalid(part.number);
    }

    private long checkedSize(List<StoredPart> parts) {
        long minimum = store.settings().minPartSize();
        if (parts.subList(0, parts.size() - 1).stream().anyMatch(part -> part.size() < minimum)) {
            throw S3Code.EntityTooSmall.error("Each part but the last must have at least " + minimum + " bytes.");
        }
        long size = parts.stream().mapToLong(StoredPart::size).sum();
        if (size > MAX_SIZE) {
            throw S3Code.EntityTooLarge.error("An object has at most 5 TiB.");
        }
        if (!request.headers().get("X-Amz-Mp-Object-Size", Long.toString(size)).equals(Long.toString(size))) {
            throw S3Code.InvalidRequest.error(
                    "The parts have " + size + " bytes, which is not what x-amz-mp-object-size says.");
        }
        return size;
    }

    private Optional<ObjectChecksum> checksumOf(OpenUpload upload, List<StoredPart> parts) {
        Headers sent = request.headers();
        Optional<ChecksumAlgorithm> claimed = ChecksumAlgorithm.givenIn(sent);
        ChecksumAlgorithm algorithm = upload.algorithm().or(() -> claimed).orElse(null);
        if (algorithm == null) {
            return Optional.empty();
        }
        String type = upload.marker()
                .metadata()
                .get(
                        OpenUpload.CHECKSUM_TYPE,
                        sent.get(
                                ObjectChecksum.TYPE_HEADER,
                                algorithm.isCrc()
                                                && !sent.get(algorithm.header(), "")
                                                        .contains("-")
                                        ? ObjectChecksum.FULL_OBJECT
                                        : ObjectChecksum.COMPOSITE));
        if (claimed.orElse(algorithm) != algorithm
                || !sent.get(ObjectChecksum.TYPE_HEADER, type).equals(type)) {
            throw S3Code.BadDigest.error("The upload was created with a " + type + " checksum by " + algorithm + ".");
        }
        ObjectChecksum checksum = ObjectChecksum.ofParts(
                algorithm,
                ObjectChecksum.typeFor(algorithm, type),
                parts.stream()
                        .map(part -> new ObjectChecksum.OfPart(
                                part.checksum()
                                        .filter(own -> own.algorithm() == algorithm)
                                        .orElseThrow(() -> S3Code.InvalidRequest.error(
                                                "A part was uploaded without a checksum by " + algorithm + ".")),
                                part.size()))
                        .toList());
        claimed.ifPresent(_ -> checksum.require(sent.get(algorithm.header(), "")));
        return Optional.of(checksum);
    }
}
