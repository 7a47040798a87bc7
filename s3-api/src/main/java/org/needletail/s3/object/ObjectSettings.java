package org.needletail.s3.object;

import java.io.IOException;
import java.util.function.Predicate;
import org.needletail.cluster.layer.MetadataLimits;
import org.needletail.cluster.layer.ObjectInfo;
import org.needletail.cluster.layer.Precondition;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.lifepoints.Retention;
import org.needletail.proxy.symlink.Link;
import org.needletail.s3.acl.Acl;
import org.needletail.s3.acl.Ownership;
import org.needletail.s3.acl.Permission;
import org.needletail.s3.store.Bucket;
import org.needletail.s3.store.BucketAccess;
import org.needletail.s3.store.S3Call;
import org.needletail.s3.store.S3Store;
import org.needletail.s3.store.Tags;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;
import org.needletail.s3.wire.S3Request;
import org.needletail.transport.Http;
import org.needletail.transport.Response;

/** An object's ACL and tags, which change without a new version. */
public final class ObjectSettings {
    private ObjectSettings() {}

    public static Response getAcl(S3Call call) throws IOException {
        S3Object object = S3Object.head(call, Permission.READ_ACP);
        return object.acl().toResponse().header(S3Request.VERSION_ID, object.versionId());
    }

    public static Response putAcl(S3Call call) throws IOException {
        S3Object object = S3Object.head(call, Permission.WRITE_ACP);
        Bucket bucket = object.access().bucket();
        if (bucket.ownership() == Ownership.BucketOwnerEnforced) {
            throw Ownership.aclsAreOff();
        }
        Acl acl = call.store()
                .aclReader(object.acl().owner(), bucket.owner())
                .fromRequest(call.request().headers(), call.document());
        call.store().makeReachable(bucket, call.requester().requireMayGrant(acl));
        return change(object, S3Metadata.GRANTS, acl.toStored(), 200);
    }

    public static Response getTags(S3Call call) throws IOException {
        S3Object object = S3Object.head(call, Permission.READ);
        return Tags.parse(object.stored().get(S3Metadata.TAGS))
                .toResponse()
                .header(S3Request.VERSION_ID, object.versionId());
    }

    public static Response putTags(S3Call call) throws IOException {
        S3Object object = S3Object.head(call, Permission.WRITE);
        return change(
                object,
                S3Metadata.TAGS,
                Tags.fromXml(call.document(), Tags.MAX_ON_OBJECT).toStored(),
                200);
    }

    public static Response deleteTags(S3Call call) throws IOException {
        return change(
                S3Object.head(call, Permission.WRITE),
                S3Metadata.TAGS,
                Tags.parse(null).toStored(),
                204);
    }

    /** Of the version whose ACL allowed it, and of no other. */
    private static Response change(S3Object object, String name, String value, int status) throws IOException {
        S3Store store = object.access().store();
        if (object.stored().has(Link.FOLLOWED_TO) && object.version().isEmpty()) {
            throw S3Error.notImplemented("Changing the ACL or the tags of a symlink");
        }
        var changed = new Metadata().set(name, value);
        MetadataLimits.check(changed, "Object", store.context().constraints());
        try {
            update(store, object.name(), object.key(), changed, object::isStoredAs);
        } catch (StoreException.PreconditionFailed replaced) {
            throw S3Code.OperationAborted.error("The object was replaced meanwhile; try again.");
        }
        return S3Request.empty(status).header(S3Request.VERSION_ID, object.versionId());
    }

    /** The nodes carry the type and the lifepoints on by themselves. */
    private static boolean isCarried(String name) {
        return !name.equals(Http.CONTENT_TYPE)
                && !name.equals(Retention.HEADER)
                && !name.startsWith(MetadataKeys.SYSTEM_PREFIX);
    }

    /** A write that failed may be readable and not yet listed. An update that changes nothing is acknowledged only once it is. */
    public static void requireListed(BucketAccess access, String key) throws IOException {
        update(access.store(), access.bucket().object(key).objectName(), key, new Metadata(), _ -> true);
    }

    private static void update(
            S3Store store, ObjectName name, String key, Metadata changed, Predicate<ObjectInfo> condition)
            throws IOException {
        try {
            var _ = store.objects()
                    .update(
                            store.keyOf(name),
                            changed,
                            WriteOptions.at(store.timestamps().next(), WriteOption.ORDERED)
                                    .onlyIf(new Precondition.Keeps(ObjectSettings::isCarried, condition)));
        } catch (StoreException.NotFound deleted) {
            throw S3Error.noSuchKey(key);
        }
    }
}
