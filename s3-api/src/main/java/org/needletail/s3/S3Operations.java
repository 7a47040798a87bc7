package org.needletail.s3;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.needletail.common.Text;
import org.needletail.s3.bucket.BucketCreation;
import org.needletail.s3.bucket.BucketOperations;
import org.needletail.s3.bucket.BucketSettings;
import org.needletail.s3.form.FormUpload;
import org.needletail.s3.listing.ObjectListing;
import org.needletail.s3.listing.ObjectVersionListing;
import org.needletail.s3.multipart.MultipartUploads;
import org.needletail.s3.multipart.UploadCompletion;
import org.needletail.s3.multipart.UploadListing;
import org.needletail.s3.object.ObjectCopy;
import org.needletail.s3.object.ObjectDeletes;
import org.needletail.s3.object.ObjectReads;
import org.needletail.s3.object.ObjectSettings;
import org.needletail.s3.object.ObjectWrites;
import org.needletail.s3.store.S3Call;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;
import org.needletail.s3.wire.S3Request;
import org.needletail.transport.Response;

/** Which operation a request asks for. */
final class S3Operations {
    /** S3's other subresources. */
    private static final Set<String> NOT_BUILT = Set.copyOf(Text.splitWords("""
        abac accelerate analytics encryption intelligent-tiering inventory legal-hold lifecycle logging metadataConfiguration
        metadataTable metrics notification object-lock policy policyStatus publicAccessBlock renameObject replication
        requestPayment restore retention select session torrent website
        """));

    /** What else a write may have in its query. Any other may name an operation that is not known, and must not overwrite the object. */
    private static final Set<String> ON_WRITES =
            Set.of("x-id", "AWSAccessKeyId", "Expires", "Signature", "content-type", "content-md5");

    private static final Set<String> CONDITIONAL =
            Set.of("PutObject", "CopyObject", "DeleteObject", "CompleteMultipartUpload");
    private static final String UNKNOWN = "Unknown";

    private enum Target {
        SERVICE,
        BUCKET,
        OBJECT
    }

    /** Serves one operation. */
    @FunctionalInterface
    interface Action {
        Response serve(S3Call call) throws IOException;
    }

    /** By AWS's name. */
    record Operation(String name, Action action) {
        /** Whoever sends it. */
        boolean isRefusal() {
            return name.equals(UNKNOWN);
        }
    }

    /** The method is {@code COPY} for a PUT that has a source. */
    private record Route(String method, Target target, String subresource) {}

    private final Map<Route, Operation> routes = new HashMap<>();
    private final Set<String> subresources = new HashSet<>();

    S3Operations(FormUpload forms) {
        add("ListBuckets", "GET", Target.SERVICE, "", BucketOperations::list);
        add("CreateBucket", "PUT", Target.BUCKET, "", BucketCreation::create);
        add("HeadBucket", "HEAD", Target.BUCKET, "", BucketOperations::head);
        add("DeleteBucket", "DELETE", Target.BUCKET, "", BucketOperations::delete);
        add("GetBucketLocation", "GET", Target.BUCKET, "location", BucketOperations::location);
        add("ListObjects", "GET", Target.BUCKET, "", ObjectListing::version1);
        add("ListObjectsV2", "GET", Target.BUCKET, "list-type", ObjectListing::version2);
        add("ListObjectVersions", "GET", Target.BUCKET, "versions", ObjectVersionListing::list);
        add("ListMultipartUploads", "GET", Target.BUCKET, "uploads", UploadListing::uploads);
        add("DeleteObjects", "POST", Target.BUCKET, "delete", ObjectDeletes::deleteMany);
        add("PostObject", "POST", Target.BUCKET, "", forms::post);
        add("GetBucketAcl", "GET", Target.BUCKET, "acl", BucketSettings::getAcl);
        add("PutBucketAcl", "PUT", Target.BUCKET, "acl", BucketSettings::putAcl);
        add("GetBucketOwnershipControls", "GET", Target.BUCKET, "ownershipControls", BucketSettings::getOwnership);
        add("PutBucketOwnershipControls", "PUT", Target.BUCKET, "ownershipControls", BucketSettings::putOwnership);
        add(
                "DeleteBucketOwnershipControls",
                "DELETE",
                Target.BUCKET,
                "ownershipControls",
                BucketSettings::deleteOwnership);
        add("GetBucketVersioning", "GET", Target.BUCKET, "versioning", BucketSettings::getVersioning);
        add("PutBucketVersioning", "PUT", Target.BUCKET, "versioning", BucketSettings::putVersioning);
        add("GetBucketTagging", "GET", Target.BUCKET, "tagging", BucketSettings::getTags);
        add("PutBucketTagging", "PUT", Target.BUCKET, "tagging", BucketSettings::putTags);
        add("DeleteBucketTagging", "DELETE", Target.BUCKET, "tagging", BucketSettings::deleteTags);
        add("GetBucketCors", "GET", Target.BUCKET, "cors", BucketSettings::getCors);
        add("PutBucketCors", "PUT", Target.BUCKET, "cors", BucketSettings::putCors);
        add("DeleteBucketCors", "DELETE", Target.BUCKET, "cors", BucketSettings::deleteCors);
        add("GetObject", "GET", Target.OBJECT, "", ObjectReads::get);
        add("HeadObject", "HEAD", Target.OBJECT, "", ObjectReads::get);
        add("GetObjectAttributes", "GET", Target.OBJECT, "attributes", ObjectReads::attributes);
        add("PutObject", "PUT", Target.OBJECT, "", ObjectWrites::put);
        add("CopyObject", "COPY", Target.OBJECT, "", ObjectCopy::copy);
        add("DeleteObject", "DELETE", Target.OBJECT, "", ObjectDeletes::deleteOne);
        add("GetObjectAcl", "GET", Target.OBJECT, "acl", ObjectSettings::getAcl);
        add("PutObjectAcl", "PUT", Target.OBJECT, "acl", ObjectSettings::putAcl);
        add("GetObjectTagging", "GET", Target.OBJECT, "tagging", ObjectSettings::getTags);
        add("PutObjectTagging", "PUT", Target.OBJECT, "tagging", ObjectSettings::putTags);
        add("DeleteObjectTagging", "DELETE", Target.OBJECT, "tagging", ObjectSettings::deleteTags);
        add("CreateMultipartUpload", "POST", Target.OBJECT, "uploads", MultipartUploads::create);
        add("UploadPart", "PUT", Target.OBJECT, "uploadId", MultipartUploads::putPart);
        add("UploadPartCopy", "COPY", Target.OBJECT, "uploadId", MultipartUploads::copyPart);
        add("ListParts", "GET", Target.OBJECT, "uploadId", UploadListing::parts);
        add("CompleteMultipartUpload", "POST", Target.OBJECT, "uploadId", UploadCompletion::complete);
        add("AbortMultipartUpload", "DELETE", Target.OBJECT, "uploadId", MultipartUploads::abort);
    }

    private void add(String name, String method, Target target, String subresource, Action action) {
        routes.put(new Route(method, target, subresource), new Operation(name, action));
        subresources.add(subresource);
    }

    /** For one that is not built, or does not exist, an operation that says so. */
    Operation find(S3Request request) {
        Target target =
                request.bucket().isEmpty() ? Target.SERVICE : request.key().isEmpty() ? Target.BUCKET : Target.OBJECT;
        List<String> named = new ArrayList<>(1);
        for (String parameter : request.query().asMap().keySet()) {
            if (NOT_BUILT.contains(parameter)) {
                return refusal(S3Error.notImplemented("The subresource " + parameter));
            }
            if (!parameter.isEmpty() && subresources.contains(parameter)) {
                named.add(parameter);
            }
        }
        String subresource = String.join("&", named);
        Optional<String> unknown = request.http().isRead()
                ? Optional.empty()
                : request.query().asMap().keySet().stream()
                        .filter(parameter -> !named.contains(parameter)
                                && !mayAccompanyWrite(parameter, request.method(), subresource))
                        .findAny();
        if (unknown.isPresent()) {
            return refusal(S3Error.notImplemented("The parameter " + unknown.get() + " on this request"));
        }
        boolean copies = request.http().is("PUT") && request.headers().has(S3Request.COPY_SOURCE);
        Operation operation = request.http().is("COPY")
                ? null
                : routes.get(new Route(copies ? "COPY" : request.method(), target, subresource));
        if (operation != null
                && !request.http().isRead()
                && !CONDITIONAL.contains(operation.name())
                && !request.headers()
                        .select(name -> name.startsWith("If-"))
                        .asMap()
                        .isEmpty()) {
            return refusal(S3Error.notImplemented("A condition on " + operation.name()));
        }
        return operation != null
                ? operation
                : refusal(S3Code.MethodNotAllowed.error("The specified method is not allowed against this resource.")
                        .with("Method", request.method())
                        .with("ResourceType", target.name()));
    }

    private static boolean mayAccompanyWrite(String parameter, String method, String subresource) {
        return switch (parameter) {
            case "partNumber" -> subresource.equals("uploadId");
            case "versionId" -> subresource.equals("acl") || subresource.equals("tagging") || method.equals("DELETE");
            default ->
                ON_WRITES.contains(parameter) || Text.lowerAscii(parameter).startsWith("x-amz-");
        };
    }

    private static Operation refusal(S3Error error) {
        return new Operation(UNKNOWN, _ -> {
            throw error;
        });
    }
}
