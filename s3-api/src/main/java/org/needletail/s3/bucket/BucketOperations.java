package org.needletail.s3.bucket;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingCursor;
import org.needletail.cluster.layer.ListingEntry;
import org.needletail.common.conf.Policies;
import org.needletail.common.conf.Policy;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.SigningUser;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.s3.acl.Acl;
import org.needletail.s3.acl.Ownership;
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
import org.needletail.s3.wire.XmlElement;
import org.needletail.s3.wire.XmlWriter;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** Lists, creates, finds and deletes buckets. */
public final class BucketOperations {
    private static final String REGION = "X-Amz-Bucket-Region";
    private static final int MAX_LISTED = 10_000;

    private BucketOperations() {}

    /** With {@code s3_acl}, each of the account's users may. */
    private static boolean mayInOwnAccount(S3Call call, String method, ApiPath path) {
        return call.store().settings().allUsersMakeBuckets()
                || BucketAccess.roleBy(call.requester().rights(), Request.of(method, path.path()), path)
                        .isPresent();
    }

    private static Request inOwnAccount(S3Call call, String method, String bucket) {
        SigningUser user = Optional.ofNullable(call.requester().user()).orElseThrow(S3Error::accessDenied);
        ApiPath path = call.store().accountPath(user.account()).toContainer(bucket);
        BucketAccess.require(mayInOwnAccount(call, method, path));
        return BucketAccess.subrequest(
                call.request(),
                call.requester(),
                method,
                path,
                asked -> Optional.of(Authorizer.Role.OWNER).filter(_ -> asked.equals(path)));
    }

    public static Response list(S3Call call) throws IOException {
        S3Request request = call.request();
        S3Store store = call.store();
        SigningUser user = Optional.ofNullable(call.requester().user()).orElseThrow(S3Error::accessDenied);
        // Whoever may not list the account has no buckets.
        boolean hasAny = mayInOwnAccount(call, "GET", store.accountPath(user.account()))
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
            if (store.settings().isBucketName(row.name()) && isShownTo(call, user, row.name())) {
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
                        .filter(bucket -> bucket.acl().allows(user.id(), Permission.READ))
                        .isPresent();
    }

    public static Response create(S3Call call) throws IOException {
        S3Store store = call.store();
        String name = call.request().bucket();
        Optional<Bucket> existing = store.find(name, call.requester().user());
        Request put = inOwnAccount(call, "PUT", name);
        SigningUser user = requireNonNull(call.requester().user());
        put.headers().setAll(settingsFor(call, user));
        if (existing.isPresent()) {
            requireSame(call, user, existing.get(), put.headers());
        } else {
            Response made = Subrequests.call(store.context().next(), put);
            if (!made.isSuccess()) {
                throw made.status() == 409 ? taken(name) : S3Error.of(made);
            }
            // The container comes first, since an entry counts only while it exists.
            if (!store.register().claim(user.account(), name)) {
                if (made.status() == 201) {
                    Subrequests.call(store.context().next(), inOwnAccount(call, "DELETE", name))
                            .close();
                }
                throw taken(name);
            }
        }
        return S3Request.empty(200).header(Http.LOCATION, "/" + name);
    }

    /** As at AWS, the first region lets an owner create a bucket again. Unlike there, that never changes its ACL. */
    private static void requireSame(S3Call call, SigningUser user, Bucket bucket, Headers asked) throws IOException {
        S3Store store = call.store();
        String policy = asked.get(S3Request.STORAGE_POLICY);
        if (!bucket.path().account().equals(user.account())
                || !bucket.acl().toStored().equals(asked.get(Bucket.ACL))
                || (asked.has(Bucket.OWNERSHIP) && !bucket.ownership().name().equals(asked.get(Bucket.OWNERSHIP)))
                || (policy != null
                        && !policy.equals(store.policyOf(bucket.info()).name()))) {
            throw taken(bucket.name());
        }
        var _ = store.enrol(bucket);
        if (!store.settings().location().equals(S3Settings.FIRST_REGION)) {
            throw S3Code.BucketAlreadyOwnedByYou.error("You have a bucket of this name already.")
                    .with("BucketName", bucket.name());
        }
    }

    private static S3Error taken(String name) {
        return S3Code.BucketAlreadyExists.error("A bucket of this name exists, with another owner or other settings.")
                .with("BucketName", name);
    }

    private static Headers settingsFor(S3Call call, SigningUser user) throws IOException {
        Headers sent = call.request().headers();
        Acl acl = call.store().aclReader(user.id(), user.id()).fromHeaders(sent);
        Optional<Ownership> ownership = Optional.ofNullable(sent.get("X-Amz-Object-Ownership"))
                .map(name -> Ownership.named(name)
                        .orElseThrow(() ->
                                S3Error.invalidArgument("x-amz-object-ownership", name, "There is no such setting.")));
        ownership.ifPresent(chosen -> BucketSettings.requireCompatible(chosen, acl));
        return new Headers()
                .set(Bucket.REGISTERED, "true")
                .set(Bucket.ACL, BucketAccess.checkedSetting(acl.toStored()))
                .set(Bucket.OWNERSHIP, ownership.map(Ownership::name).orElse(null))
                .set(S3Request.STORAGE_POLICY, policyFor(call).map(Policy::name).orElse(null));
    }

    /** A location constraint is the region, a policy's name, or both with a colon between. */
    private static Optional<Policy> policyFor(S3Call call) throws IOException {
        byte[] body = call.document();
        String constraint = "";
        if (body.length > 0) {
            XmlElement configuration = XmlElement.parse(body, "CreateBucketConfiguration");
            configuration.children().stream()
                    .filter(child -> !child.name().equals("LocationConstraint")
                            && !child.children().isEmpty())
                    .findAny()
                    .ifPresent(child -> {
                        throw S3Error.notImplemented(child.name() + " in a new bucket's configuration");
                    });
            constraint = configuration
                    .allowing("LocationConstraint", "Tags")
                    .word("LocationConstraint")
                    .orElse("");
        }
        String region = call.store().settings().location();
        String named = constraint.equalsIgnoreCase(region)
                ? ""
                : constraint.replaceFirst("^(" + Pattern.quote(region) + ")?:", "");
        Policies known = call.store().context().environment().cluster().conf().policies();
        List<Policy> asked = Stream.of(named, call.request().headers().get(S3Request.STORAGE_POLICY, ""))
                .filter(name -> !name.isEmpty())
                .map(name -> known.byName(name)
                        .orElseThrow(() -> S3Code.InvalidLocationConstraint.error(
                                        "It must be " + region + ", or the name of a storage policy.")
                                .with("LocationConstraint", name)))
                .distinct()
                .toList();
        if (asked.size() > 1) {
            throw S3Code.InvalidRequest.error("The location constraint and X-Storage-Policy name different policies.");
        }
        return asked.stream().findAny();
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
