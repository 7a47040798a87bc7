package org.needletail.s3.bucket;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingCursor;
import org.needletail.cluster.layer.ListingEntry;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.SigningUser;
import org.needletail.s3.acl.Permission;
import org.needletail.s3.multipart.MultipartUploads;
import org.needletail.s3.store.Bucket;
import org.needletail.s3.store.BucketAccess;
import org.needletail.s3.store.BucketRegister;
import org.needletail.s3.store.S3Call;
import org.needletail.s3.store.S3Store;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;
import org.needletail.s3.wire.S3Request;
import org.needletail.s3.wire.S3Settings;
import org.needletail.s3.wire.XmlWriter;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Lists, creates, finds and deletes buckets. */
public final class BucketOperations {
    private static final String REGION = "X-Amz-Bucket-Region";
    private static final int MAX_LISTED = 10_000;

    private BucketOperations() {}

    /** With {@code s3_acl}, each of the account's users may. */
    static boolean mayInOwnAccount(S3Call call, String method, ApiPath path) {
        return call.store().settings().allUsersMakeBuckets()
                || BucketAccess.roleBy(call.requester().rights(), Request.of(method, path.path()), path)
                        .isPresent();
    }

    public static Response list(S3Call call) throws IOException {
        S3Request request = call.request();
        S3Store store = call.store();
        SigningUser user = Optional.ofNullable(call.requester().user()).orElseThrow(S3Error::accessDenied);
        // Whoever may not list the account has no buckets.
        ApiPath account = store.accountPath(user.account());
        boolean hasAny = (mayInOwnAccount(call, "GET", account)
                        || call.requester().rights().isOwnerButForLimits(account))
                && request.query()
                        .get("bucket-region", store.settings().location())
                        .equals(store.settings().location());
        int limit = request.count("max-buckets", Integer.MAX_VALUE);
        if (limit == 0 || (limit > MAX_LISTED && request.query().has("max-buckets"))) {
            throw S3Error.invalidArgument(
                    "max-buckets", Integer.toString(limit), "It must be from 1 to " + MAX_LISTED + ".");
        }
        ListingCursor rows = store.list(
                ContainerKey.ofAccount(user.account()),
                ListQuery.ALL.withPrefix(request.text("prefix")).after(request.text("continuation-token")),
                MAX_LISTED);
        List<ListingEntry> buckets = new ArrayList<>();
        for (ListingEntry row = hasAny ? rows.next() : null;
                row != null && buckets.size() <= limit;
                row = rows.next()) {
            if (store.settings().isBucketName(row.name())
                    && call.requester().mayUse(row.name(), true)
                    && isShownTo(call, user, row.name())) {
                buckets.add(row);
            }
        }
        XmlWriter xml = XmlWriter.of("ListAllMyBucketsResult")
                .addUser("Owner", user.id())
                .open("Buckets");
        buckets.stream()
                .limit(limit)
                .forEach(row -> xml.open("Bucket")
                        .add("Name", row.name())
                        .add("CreationDate", row.lastModified())
                        .close());
        return xml.close()
                .add(
                        "ContinuationToken",
                        buckets.size() > limit ? buckets.get(limit - 1).name() : null)
                .add("Prefix", request.query().get("prefix"))
                .toResponse();
    }

    private static boolean isShownTo(S3Call call, SigningUser user, String name) throws IOException {
        S3Store store = call.store();
        return !store.settings().listsOwnBucketsOnly()
                || store.findIn(user.account(), name, user.id())
                        .filter(bucket -> bucket.storedAcl().isPresent()
                                ? bucket.acl().allows(user.id(), Permission.READ)
                                : new BucketAccess(store, call.request(), call.requester(), bucket).mayList())
                        .isPresent();
    }

    public static Response head(S3Call call) throws IOException {
        BucketAccess.require(call.access().mayList());
        return S3Request.empty(200)
                .header(Http.CONTENT_TYPE, "application/xml")
                .header(REGION, call.store().settings().location());
    }

    /** Clients ask before they sign anything else, so whoever may use the bucket at all may. */
    public static Response location(S3Call call) throws IOException {
        BucketAccess access = call.access();
        BucketAccess.require(access.mayList() || access.mayWrite("any"));
        String region = call.store().settings().location();
        return XmlWriter.of("LocationConstraint")
                .text(region.equals(S3Settings.FIRST_REGION) ? "" : region)
                .toResponse();
    }

    public static Response delete(S3Call call) throws IOException {
        BucketAccess access = call.access();
        access.requireAdministration();
        Bucket bucket = access.bucket();
        S3Store store = call.store();
        Optional<BucketRegister.Registration> entry = store.register()
                .read(bucket.name())
                .filter(found -> found.account().equals(bucket.path().account()));
        try {
            access.call(access.asOwner("DELETE", bucket.path()));
        } catch (S3Error e) {
            throw e.code() == S3Code.OperationAborted
                    ? S3Code.BucketNotEmpty.error(
                                    "The bucket you tried to delete is not empty. Old versions and delete markers count.")
                            .with("BucketName", bucket.name())
                    : e;
        }
        if (entry.isPresent()) {
            store.register().release(bucket.name(), entry.get());
        }
        MultipartUploads.discardAll(store, bucket);
        return S3Request.empty(204);
    }
}
