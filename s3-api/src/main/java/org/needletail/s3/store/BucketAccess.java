package org.needletail.s3.store;

import java.io.IOException;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.layer.UploadName;
import org.needletail.common.Metadata;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.proxy.versionedwrites.VersionHistory;
import org.needletail.s3.acl.Acl;
import org.needletail.s3.acl.Ownership;
import org.needletail.s3.acl.Permission;
import org.needletail.s3.auth.Requester;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;
import org.needletail.s3.wire.S3Request;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;

/** What one caller may do with one bucket: all that Swift's rules allow, and all that an S3 ACL grants. */
public record BucketAccess(S3Store store, S3Request request, Requester requester, Bucket bucket) {
    /** Within the length of a header between nodes. */
    private static final int MAX_SETTING = 8000;

    /** For a sub-request: the caller's own rights, and an owner's or a guest's where S3 has granted them. */
    private record Granted(Authorizer own, Function<ApiPath, Optional<Authorizer.Role>> granted) implements Authorizer {
        @Override
        public Role authorize(Request asking, ApiPath path) {
            Optional<Role> role = granted.apply(path);
            return role.filter(Role::isOwner)
                    .or(() -> roleBy(own, asking, path))
                    .or(() -> role)
                    .orElseThrow(() -> new HttpError(403));
        }

        @Override
        public boolean isAuthenticated() {
            return true;
        }

        @Override
        public boolean isReseller() {
            return own.isReseller();
        }
    }

    /** A request to the rest of the pipeline. Nothing of the client's headers is in it. */
    public static Request subrequest(
            S3Request request,
            Requester requester,
            String method,
            ApiPath path,
            Function<ApiPath, Optional<Authorizer.Role>> granted) {
        return new Request(
                        method,
                        path.path(),
                        Query.NONE,
                        new Headers().set(Http.TRANSACTION_ID, request.id()),
                        Body.empty(),
                        request.http().attributes())
                .with(Authorizer.class, new Granted(requester.rights(), granted));
    }

    /** By Swift's rules alone. */
    public static Optional<Authorizer.Role> roleBy(Authorizer rights, Request asking, ApiPath path) {
        try {
            return Optional.of(rights.authorize(asking, path));
        } catch (HttpError refused) {
            return Optional.empty();
        }
    }

    public boolean swiftAllows(String method, ApiPath path) {
        return roleBy(requester.rights(), Request.of(method, path.path()), path).isPresent();
    }

    /** An owner of the account, or the user who made the bucket. */
    public boolean isOwner() {
        return isLimitedOwner()
                || roleBy(requester.rights(), Request.of("POST", bucket.path().path()), bucket.path())
                        .filter(Authorizer.Role::isOwner)
                        .isPresent()
                || isMaker();
    }

    /** Swift's rules make a guest of every limited key. Here its limits have been checked already. */
    private boolean isLimitedOwner() {
        return requester.isLimited() && requester.rights().isOwnerButForLimits(bucket.path());
    }

    private boolean isMaker() {
        return isNamedAsOwner() && !hasLapsed();
    }

    private boolean isNamedAsOwner() {
        return bucket.storedAcl()
                .filter(acl -> acl.owner().equals(requester.id()))
                .isPresent();
    }

    /** Whoever has made a bucket loses all in it with the right to make buckets in that account. */
    private boolean hasLapsed() {
        return isNamedAsOwner()
                && !store.settings().allUsersMakeBuckets()
                && !isLimitedOwner()
                && !swiftAllows("PUT", bucket.path());
    }

    /** Swift's lists let a guest write, but neither own what is written nor share it. */
    public boolean mayOwnObjects() {
        return isOwner() || isGranted(Permission.WRITE);
    }

    /** By the bucket's ACL. */
    public boolean isGranted(Permission permission) {
        return isGranted(bucket.storedAcl(), permission) || isMaker();
    }

    /** By an object's own ACL, if it has one. */
    public boolean isGranted(Optional<Acl> object, Permission permission) {
        return (object.isEmpty() || bucket.ownership() == Ownership.BucketOwnerEnforced)
                ? isMaker()
                : grants(object.get(), permission);
    }

    private boolean grants(Acl acl, Permission permission) {
        return bucket.ownership() != Ownership.BucketOwnerEnforced
                && acl.allows(hasLapsed() ? null : requester.id(), permission);
    }

    public boolean mayList() {
        return swiftAllows("GET", bucket.path()) || isGranted(Permission.READ);
    }

    public void requireList() throws IOException {
        require(mayList());
        // Listings are read from the layer, so the limits on their rate must be met here.
        if (store.has("ratelimit")) {
            call(asOwner("GET", bucket.path()).withQuery(Query.parse("limit=0")));
        }
    }

    public boolean mayWrite(String key) {
        return swiftAllows("PUT", bucket.object(key)) || isGranted(Permission.WRITE);
    }

    public void requireWrite(String key) {
        require(mayWrite(key));
    }

    /** For the bucket's settings, but for those that decide who may use it. */
    public void requireAdministration() {
        require(swiftAllows("POST", bucket.path()) || isMaker());
    }

    public static void require(boolean allowed) {
        if (!allowed) {
            throw S3Error.accessDenied();
        }
    }

    public VersionHistory history() {
        return VersionHistory.of(store.context(), bucket.path());
    }

    /** For that path alone, once the caller's right to the operation has been checked. */
    public Request asOwner(String method, ApiPath path) {
        return subrequest(
                request,
                requester,
                method,
                path,
                asked -> Optional.of(Authorizer.Role.OWNER).filter(_ -> asked.equals(path)));
    }

    /**
     * For an object, its versions and its parts. Where a link or a manifest leads from there takes the caller's own rights.
     *
     * @param byGrant false if Swift's rules allow it, which then go on deciding
     */
    public Request onObject(String method, String key, @Nullable String versionId, boolean byGrant) {
        ApiPath path = bucket.object(key);
        Request sub = subrequest(request, requester, method, path, asked -> {
            if (asked.isObject()
                    && asked.account().equals(path.account())
                    && method.equals("PUT")
                    && UploadName.ofStored(asked.objectName())
                            .filter(upload -> upload.bucket().equals(bucket.name())
                                    && upload.key().equals(key))
                            .isPresent()) {
                return Optional.of(Authorizer.Role.OWNER);
            }
            return Optional.of(Authorizer.Role.GUEST)
                    .filter(_ -> byGrant
                            && (asked.equals(path)
                                    || (versionId != null && history().isVersionOf(key, asked))));
        });
        sub.headers().set(VersionHistory.S3_RULES, "true");
        return versionId == null ? sub : sub.withQuery(Query.NONE.with("version-id", versionId));
    }

    /** The caller closes the answer. */
    public Response send(Request sub) {
        return store.context().next().respond(sub);
    }

    /** For a write that must succeed. */
    public Response call(Request sub) throws IOException {
        Response response = Subrequests.call(store.context().next(), sub);
        if (!response.isSuccess()) {
            throw response.status() == 404 ? S3Error.noSuchBucket(bucket.name()) : S3Error.of(response);
        }
        return response;
    }

    public static String checkedSetting(String stored) {
        if (stored.length() > MAX_SETTING) {
            throw S3Code.MaxMessageLengthExceeded.error(
                    "A bucket's setting takes at most " + MAX_SETTING + " bytes as it is stored.");
        }
        return stored;
    }

    /** An empty value removes a setting. */
    public void changeSettings(Metadata changes) throws IOException {
        changes.forEach((_, value) -> checkedSetting(value));
        Request post = asOwner("POST", bucket.path());
        post.headers().setAll(changes);
        call(post);
    }
}
