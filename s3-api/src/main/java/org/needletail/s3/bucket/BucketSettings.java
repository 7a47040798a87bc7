package org.needletail.s3.bucket;

import java.io.IOException;
import java.util.Optional;
import java.util.Set;
import org.needletail.cluster.layer.UploadName;
import org.needletail.common.Json;
import org.needletail.common.Metadata;
import org.needletail.proxy.acl.ContainerAcl;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.versionedwrites.VersionHistory;
import org.needletail.s3.acl.Acl;
import org.needletail.s3.acl.Ownership;
import org.needletail.s3.acl.Permission;
import org.needletail.s3.store.Bucket;
import org.needletail.s3.store.BucketAccess;
import org.needletail.s3.store.S3Call;
import org.needletail.s3.store.Tags;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;
import org.needletail.s3.wire.S3Request;
import org.needletail.s3.wire.XmlElement;
import org.needletail.s3.wire.XmlWriter;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** A bucket's ACL, ownership, versioning, tags and CORS rules. */
public final class BucketSettings {
    private BucketSettings() {}

    private static BucketAccess administered(S3Call call) throws IOException {
        BucketAccess access = call.access();
        access.requireAdministration();
        return access;
    }

    private static BucketAccess owned(S3Call call, Permission orGranted) throws IOException {
        BucketAccess access = call.access();
        BucketAccess.require(access.isOwner() || access.isGranted(orGranted));
        return access;
    }

    private static Response store(BucketAccess access, String setting, String value, int status) throws IOException {
        access.changeSettings(new Metadata().set(setting, value));
        return S3Request.empty(status);
    }

    private static String stored(BucketAccess access, String setting, S3Code missing) {
        return Optional.ofNullable(access.bucket().setting(setting))
                .orElseThrow(() -> missing.error("The bucket has no such setting.")
                        .with("BucketName", access.bucket().name()));
    }

    public static Response getAcl(S3Call call) throws IOException {
        return owned(call, Permission.READ_ACP).bucket().shownAcl().toResponse();
    }

    /** As in Swift, it takes the place of the container's own lists, so that private means private. */
    public static Response putAcl(S3Call call) throws IOException {
        BucketAccess access = owned(call, Permission.WRITE_ACP);
        BucketAccess.require(!call.requester().isLimited());
        Bucket bucket = access.bucket();
        if (bucket.ownership() == Ownership.BucketOwnerEnforced) {
            throw Ownership.aclsAreOff();
        }
        Acl acl = call.store()
                .aclReader(bucket.owner(), bucket.owner())
                .fromRequest(call.request().headers(), call.document());
        call.store().makeReachable(bucket, acl);
        access.changeSettings(new Metadata()
                .set(Bucket.ACL, acl.toStored())
                .set(ContainerAcl.READ, "")
                .set(ContainerAcl.WRITE, ""));
        // Swift's s3api gave the parts a copy of those lists.
        ApiPath parts = bucket.path().toContainer(bucket.name() + UploadName.CONTAINER_SUFFIX);
        Metadata copied = call.store().context().infoCache().get(parts.key()).metadata();
        if (copied.has(ContainerAcl.READ) || copied.has(ContainerAcl.WRITE)) {
            Request post = access.asOwner("POST", parts);
            post.headers().set(ContainerAcl.READ, "").set(ContainerAcl.WRITE, "");
            access.call(post);
        }
        return S3Request.empty(200);
    }

    public static Response getOwnership(S3Call call) throws IOException {
        return XmlWriter.of("OwnershipControls")
                .open("Rule")
                .add(
                        "ObjectOwnership",
                        stored(administered(call), Bucket.OWNERSHIP, S3Code.OwnershipControlsNotFoundError))
                .toResponse();
    }

    public static Response putOwnership(S3Call call) throws IOException {
        BucketAccess access = call.access();
        BucketAccess.require(access.isOwner() && !call.requester().isLimited());
        Ownership ownership = Ownership.named(XmlElement.parse(call.document(), "OwnershipControls")
                        .require("Rule")
                        .require("ObjectOwnership")
                        .text()
                        .strip())
                .orElseThrow(() -> XmlElement.malformed("ObjectOwnership is not known"));
        requireCompatible(ownership, access.bucket().shownAcl());
        return store(access, Bucket.OWNERSHIP, ownership.name(), 200);
    }

    static void requireCompatible(Ownership ownership, Acl acl) {
        if (ownership == Ownership.BucketOwnerEnforced && acl.grantsToOthers()) {
            throw S3Code.InvalidBucketAclWithObjectOwnership.error(
                    "Bucket cannot have ACLs set with ObjectOwnership's BucketOwnerEnforced setting");
        }
    }

    public static Response deleteOwnership(S3Call call) throws IOException {
        BucketAccess access = call.access();
        BucketAccess.require(access.isOwner() && !call.requester().isLimited());
        return store(access, Bucket.OWNERSHIP, "", 204);
    }

    public static Response getVersioning(S3Call call) throws IOException {
        return XmlWriter.of("VersioningConfiguration")
                .add(
                        "Status",
                        VersionHistory.state(administered(call).bucket().info().metadata())
                                .map(enabled -> enabled ? "Enabled" : "Suspended")
                                .orElse(null))
                .toResponse();
    }

    public static Response putVersioning(S3Call call) throws IOException {
        BucketAccess access = administered(call);
        if (!call.store().has("object_versioning")) {
            throw S3Error.notImplemented("In this proxy's conf, versioning");
        }
        XmlElement configuration =
                XmlElement.parse(call.document(), "VersioningConfiguration").allowing("Status", "MfaDelete");
        if (!configuration.word("MfaDelete").orElse("Disabled").equals("Disabled")) {
            throw S3Error.notImplemented("MFA delete");
        }
        String status = configuration
                .word("Status")
                .filter(Set.of("Enabled", "Suspended")::contains)
                .orElseThrow(() -> S3Code.MalformedXML.error(
                                "The XML you provided was not well-formed or did not validate against our published schema")
                        .with("Cause", "Status must be Enabled or Suspended."));
        return store(access, "X-Versions-Enabled", Boolean.toString(status.equals("Enabled")), 200);
    }

    public static Response getTags(S3Call call) throws IOException {
        return Tags.parse(stored(administered(call), Bucket.TAGS, S3Code.NoSuchTagSet))
                .toResponse();
    }

    public static Response putTags(S3Call call) throws IOException {
        return store(
                administered(call),
                Bucket.TAGS,
                Tags.fromXml(call.document(), Tags.MAX_ON_BUCKET).toStored(),
                204);
    }

    public static Response deleteTags(S3Call call) throws IOException {
        return store(administered(call), Bucket.TAGS, "", 204);
    }

    public static Response getCors(S3Call call) throws IOException {
        return CorsRules.parse(stored(administered(call), Bucket.CORS, S3Code.NoSuchCORSConfiguration))
                .toResponse();
    }

    public static Response putCors(S3Call call) throws IOException {
        return store(administered(call), Bucket.CORS, Json.writeString(CorsRules.fromXml(call.document())), 200);
    }

    public static Response deleteCors(S3Call call) throws IOException {
        return store(administered(call), Bucket.CORS, "", 204);
    }
}
