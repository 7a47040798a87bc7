package org.needletail.s3.object;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.UploadName;
import org.needletail.cluster.queue.PartsQueue;
import org.needletail.common.Timestamp;
import org.needletail.common.Transaction;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.node.server.Backend;
import org.needletail.node.tasks.TaskGroup;
import org.needletail.proxy.pipeline.AuditNote;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.proxy.symlink.Link;
import org.needletail.proxy.versionedwrites.VersionHistory;
import org.needletail.proxy.versionedwrites.VersionedWrites;
import org.needletail.s3.payload.S3Payload;
import org.needletail.s3.store.Bucket;
import org.needletail.s3.store.BucketAccess;
import org.needletail.s3.store.S3Call;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;
import org.needletail.s3.wire.S3Request;
import org.needletail.s3.wire.S3Settings;
import org.needletail.s3.wire.SlowAnswer;
import org.needletail.s3.wire.XmlElement;
import org.needletail.s3.wire.XmlWriter;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** DeleteObject and DeleteObjects. */
public final class ObjectDeletes {
    private ObjectDeletes() {}

    private record Target(String key, @Nullable String versionId, Headers conditions) {}

    /** {@code versionId} is of what was removed, or of the marker that was added. */
    private record Deleted(@Nullable String versionId, boolean isMarker) {}

    public static Response deleteOne(S3Call call) throws IOException {
        Deleted deleted = delete(
                call.access(),
                new Target(
                        call.key(),
                        call.request().query().get("versionId"),
                        call.request().headers()));
        return S3Request.empty(204)
                .header(S3Request.VERSION_ID, deleted.versionId)
                .header(S3Request.DELETE_MARKER, deleted.isMarker ? "true" : null);
    }

    public static Response deleteMany(S3Call call) throws IOException {
        BucketAccess access = call.access();
        S3Payload payload = call.payload().checksummed(call.request().headers(), null);
        if (!payload.hasDigest()) {
            throw S3Code.InvalidRequest.error(
                    "Missing required header for this request: Content-MD5 or an x-amz-checksum- header");
        }
        XmlElement list = XmlElement.parse(payload.readWhole(XmlElement.MAX_BYTES), "Delete")
                .allowing("Object", "Quiet");
        boolean isQuiet = list.word("Quiet").filter("true"::equalsIgnoreCase).isPresent();
        List<Target> targets =
                list.all("Object").stream().map(ObjectDeletes::target).toList();
        S3Settings settings = call.store().settings();
        if (targets.isEmpty() || targets.size() > settings.maxDeletes()) {
            throw XmlElement.malformed("it must name 1 to " + settings.maxDeletes() + " objects");
        }
        return SlowAnswer.to(call.request(), () -> {
            XmlWriter xml = XmlWriter.of("DeleteResult");
            TaskGroup.map(targets, settings.deleteConcurrency(), target -> attempt(call, access, target, isQuiet))
                    .forEach(report -> report.accept(xml));
            return xml.toResponse();
        });
    }

    private static Target target(XmlElement object) {
        if (object.find("LastModifiedTime").isPresent() || object.find("Size").isPresent()) {
            throw S3Error.notImplemented("A time or a size as the condition of a delete");
        }
        String key = object.allowing("Key", "VersionId", "ETag").require("Key").text();
        if (key.isEmpty()) {
            throw S3Code.UserKeyMustBeSpecified.error("A Key is empty.");
        }
        return new Target(
                key,
                object.word("VersionId").orElse(null),
                new Headers().set(Http.IF_MATCH, object.word("ETag").orElse(null)));
    }

    /** Gives what writes its part of the answer. */
    private static Consumer<XmlWriter> attempt(S3Call call, BucketAccess access, Target target, boolean isQuiet) {
        Transaction.enter(call.request().id());
        try {
            var _ = call.checkedKey(target.key);
            Deleted deleted = delete(access, target);
            AuditNote.of(call.request().http())
                    .deleted(access.bucket().object(target.key).path());
            return xml -> {
                if (!isQuiet) {
                    xml.open("Deleted")
                            .add("Key", target.key)
                            .add("VersionId", target.versionId)
                            .add("DeleteMarker", deleted.isMarker ? true : null)
                            .add("DeleteMarkerVersionId", deleted.isMarker ? deleted.versionId : null)
                            .close();
                }
            };
        } catch (IOException | RuntimeException e) {
            S3Error error = S3Error.of(e);
            return xml -> xml.open("Error")
                    .add("Key", target.key)
                    .add("VersionId", target.versionId)
                    .add("Code", error.code())
                    .add("Message", error.getMessage())
                    .close();
        }
    }

    private static Deleted delete(BucketAccess access, Target target) throws IOException {
        Bucket bucket = access.bucket();
        access.requireWrite(target.key);
        String asked = S3Object.checkedId(target.versionId);
        if (asked != null && !asked.equals(S3Object.NULL_ID) && !bucket.hasVersions()) {
            return new Deleted(asked, false);
        }
        String id = bucket.hasVersions() ? asked : null;
        BucketAccess.require(id == null
                || access.swiftAllows("DELETE", access.history().pathOf(target.key, Timestamp.ZERO))
                || access.isOwner());
        Request delete = access.onObject(
                "DELETE", target.key, id, id != null || !access.swiftAllows("DELETE", bucket.object(target.key)));
        ObjectWrites.addConditions(target.conditions, delete);
        Optional<UploadName> adopted = (id == null && bucket.keepsVersions())
                        || VersionedWrites.archives(bucket.info().metadata())
                ? Optional.empty()
                : adoptParts(access, target.key, id);
        Response response = Subrequests.call(access.store().context().next(), delete);
        if (!response.isSuccess() && response.status() != 404) {
            throw ObjectWrites.refusal(access, target.key, target.conditions, response);
        }
        if (adopted.isPresent()) {
            access.store().parts().add(PartsQueue.Shelf.HINTS, adopted.get());
        }
        if (asked != null) {
            return new Deleted(
                    asked,
                    VersionHistory.DELETE_MARKER.equals(response.headers().get(Backend.CONTENT_TYPE)));
        }
        String marker = response.headers().get(VersionHistory.ID_HEADER);
        return new Deleted(marker == null || bucket.keepsVersions() ? marker : S3Object.NULL_ID, marker != null);
    }

    /** Of a multipart object that Swift's {@code s3api} wrote. Other manifests may share its parts, so as in Swift only S3's delete removes them. */
    private static Optional<UploadName> adoptParts(BucketAccess access, String key, @Nullable String id)
            throws IOException {
        var object = new S3Object(
                access, key, access.send(access.onObject("HEAD", key, id, true)).withoutBody());
        boolean isLink =
                object.stored().has(Link.FOLLOWED_TO) && object.version().isEmpty();
        if (!object.response().isSuccess()
                || !object.isMultipart()
                || isLink
                || object.stored().has(MetadataKeys.S3_OWNS_PARTS)) {
            return Optional.empty();
        }
        Optional<UploadName> upload = StoredPart.allOf(object).stream()
                .limit(1)
                .flatMap(part -> UploadName.ofStored(part.name()).stream())
                .filter(found -> found.bucket().equals(access.bucket().name())
                        && found.key().equals(key))
                .findAny();
        if (upload.isPresent()) {
            access.store().parts().add(PartsQueue.Shelf.UPLOADS, upload.get());
        }
        return upload;
    }
}
