package org.needletail.s3.object;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.node.server.Backend;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.SloHeaders;
import org.needletail.proxy.versionedwrites.VersionHistory;
import org.needletail.s3.acl.Acl;
import org.needletail.s3.acl.Ownership;
import org.needletail.s3.acl.Permission;
import org.needletail.s3.checksum.ObjectChecksum;
import org.needletail.s3.store.Bucket;
import org.needletail.s3.store.BucketAccess;
import org.needletail.s3.store.S3Call;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;
import org.needletail.s3.wire.S3Request;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.ranges.ConditionalHeaders;

/** One version of an object that the caller may use, with the bytes that were asked for. */
public record S3Object(BucketAccess access, String key, Response response) implements AutoCloseable {
    public static final String NULL_ID = "null";

    /** After the ETag of a Swift client's large object, which S3's clients must not take for an MD5. */
    public static final String NOT_AN_MD5 = "-N";

    /** Null unless the parameter is there. */
    public static @Nullable String checkedId(@Nullable String id) {
        if (id != null && !id.equals(NULL_ID) && VersionHistory.parseId(id).isEmpty()) {
            throw S3Error.invalidArgument("versionId", id, "Invalid version id specified");
        }
        return id;
    }

    /** The version that the request names, without its bytes. */
    static S3Object head(S3Call call, Permission needed) throws IOException {
        return open(call.access(), "HEAD", call.key(), call.request().query().get("versionId"), needed, null);
    }

    /** With a range that lies beyond the object, the response is a 416. */
    static S3Object open(
            BucketAccess access,
            String method,
            String key,
            @Nullable String versionId,
            Permission needed,
            @Nullable String range)
            throws IOException {
        Bucket bucket = access.bucket();
        String id = bucket.hasVersions() ? checkedId(versionId) : null;
        if (!bucket.hasVersions() && checkedId(versionId) != null && !NULL_ID.equals(versionId)) {
            BucketAccess.require(access.mayList());
            throw noSuchVersion(key, requireNonNull(versionId));
        }
        // As in Swift, a container's own lists give no right to old versions.
        ApiPath path = id == null ? bucket.object(key) : access.history().pathOf(key, Timestamp.ZERO);
        boolean isAllowed = switch (needed) {
            case READ -> access.swiftAllows("GET", path);
            case WRITE -> access.swiftAllows("POST", path);
            default -> access.swiftAllows("POST", path) && access.isOwner();
        };
        Request read = access.onObject(method, key, id, !isAllowed || needed != Permission.READ);
        read.headers().set(Http.RANGE, range);
        Response response = access.send(read);
        if (response.isSuccess() || response.status() == 416) {
            // By the ACL that came with these very bytes.
            if (isAllowed
                    || access.isGranted(
                            S3Metadata.aclOf(response.headers()),
                            needed == Permission.WRITE ? Permission.FULL_CONTROL : needed)) {
                return new S3Object(access, key, response);
            }
            response.close();
            throw S3Error.accessDenied();
        }
        if (response.status() >= 500 || response.status() == 498) {
            throw S3Error.of(response);
        }
        if (response.status() != 404 && isAllowed) {
            throw response.status() == 409
                    ? S3Code.InternalError.error("A segment or a link's target is missing, or has changed.")
                            .header(
                                    "X-Needletail-Cause",
                                    response.withoutBody().headers().get("X-Needletail-Cause"))
                    : S3Error.of(response);
        }
        response.close();
        BucketAccess.require(response.status() == 404 && (isAllowed || access.mayList()));
        throw absent(access, key, id, response.headers());
    }

    private static S3Error absent(BucketAccess access, String key, @Nullable String id, Headers answer)
            throws IOException {
        if (id != null) {
            return VersionHistory.DELETE_MARKER.equals(answer.get(Http.CONTENT_TYPE))
                    ? S3Code.MethodNotAllowed.error("That version is a delete marker.")
                            .header(S3Request.DELETE_MARKER, "true")
                            .header(S3Request.VERSION_ID, id)
                            .header(Http.ALLOW, "DELETE")
                    : noSuchVersion(key, id);
        }
        S3Error error = S3Error.noSuchKey(key);
        if (access.bucket().hasVersions()) {
            access.history()
                    .first(key, _ -> true)
                    .filter(VersionHistory.StoredVersion::isMarker)
                    .ifPresent(marker -> error.header(S3Request.DELETE_MARKER, "true")
                            .header(
                                    S3Request.VERSION_ID,
                                    marker.wasNull() ? NULL_ID : marker.time().normal()));
        }
        return error;
    }

    private static S3Error noSuchVersion(String key, String id) {
        return S3Code.NoSuchVersion.error("The specified version does not exist.")
                .with("Key", key)
                .with("VersionId", id);
    }

    Headers stored() {
        return response.headers();
    }

    /** Without quotes. */
    public String etag() {
        return etagOf(stored());
    }

    public static String etagOf(Headers stored) {
        String etag = Http.unquoteEtag(stored.get(Http.ETAG, ""));
        if (!isAssembled(stored)) {
            return etag;
        }
        return Stream.of(MetadataKeys.S3_ETAG, MetadataKeys.SYSTEM_PREFIX + "Swift3-Etag")
                .map(name -> stored.get(name, ""))
                .filter(given -> !given.isEmpty())
                .findFirst()
                .orElse(etag + NOT_AN_MD5);
    }

    static boolean isAssembled(Headers stored) {
        return SloHeaders.isManifest(stored) || stored.has(MetadataKeys.DYNAMIC_LARGE_OBJECT);
    }

    boolean isMultipart() {
        return SloHeaders.isManifest(stored()) && !etag().endsWith(NOT_AN_MD5);
    }

    /** Of the whole. */
    public long size() {
        String range = stored().get(Http.CONTENT_RANGE);
        return range != null
                ? Long.parseLong(range.substring(range.indexOf('/') + 1))
                : stored().number(Http.CONTENT_LENGTH).orElse(0);
    }

    /** Empty unless it is stored as a version. */
    Optional<Timestamp> version() {
        return Optional.ofNullable(stored().get(VersionHistory.ID_HEADER))
                .filter(id -> !id.equals(NULL_ID))
                .flatMap(VersionHistory::parseId);
    }

    /** Null in a bucket that has never kept versions. */
    public @Nullable String versionId() {
        return !access.bucket().hasVersions()
                ? null
                : version()
                        .filter(_ -> !stored().has(VersionHistory.WAS_NULL))
                        .map(Timestamp::normal)
                        .orElse(NULL_ID);
    }

    /** In whole seconds since the epoch, rounded down. Neither tags nor an ACL move it. */
    long lastModified() {
        return version()
                .or(() -> stored().timestamp(Backend.DATA_TIMESTAMP))
                .orElse(Timestamp.ZERO)
                .toInstant()
                .getEpochSecond();
    }

    public Optional<ObjectChecksum> checksum() {
        return stored().has(MetadataKeys.DYNAMIC_LARGE_OBJECT) ? Optional.empty() : ObjectChecksum.storedIn(stored());
    }

    Acl acl() {
        Bucket bucket = access.bucket();
        return S3Metadata.aclOf(stored())
                .filter(_ -> bucket.ownership() != Ownership.BucketOwnerEnforced)
                .orElseGet(() -> Acl.privateTo(bucket.owner()));
    }

    /** Where it is stored. */
    ObjectName name() {
        return version()
                .map(time -> access.history().pathOf(key, time))
                .orElse(access.bucket().object(key))
                .objectName();
    }

    /** Whether what is stored under {@link #name} is still this version. */
    boolean isStoredAs(ObjectInfo found) {
        return stored().timestamp(Backend.DATA_TIMESTAMP)
                .filter(seen -> seen.ticks() == found.version().ticks())
                .isPresent();
    }

    /** 304 or 412, by HTTP's order of the four conditions. {@code prefix} stands before their names. */
    OptionalInt failedCondition(Headers asked, String prefix) {
        long modified = lastModified();
        String match = asked.get(prefix + Http.IF_MATCH);
        if (match != null
                ? !ConditionalHeaders.matches(match, etag())
                : modified
                        > Http.parseDate(asked.get(prefix + Http.IF_UNMODIFIED_SINCE))
                                .orElse(Long.MAX_VALUE)) {
            return OptionalInt.of(412);
        }
        String noneMatch = asked.get(prefix + Http.IF_NONE_MATCH);
        return (noneMatch != null
                        ? ConditionalHeaders.matches(noneMatch, etag())
                        : modified
                                <= Http.parseDate(asked.get(prefix + Http.IF_MODIFIED_SINCE))
                                        .orElse(Long.MIN_VALUE))
                ? OptionalInt.of(304)
                : OptionalInt.empty();
    }

    @Override
    public void close() {
        response.close();
    }
}
