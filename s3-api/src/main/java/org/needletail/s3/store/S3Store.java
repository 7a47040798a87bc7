package org.needletail.s3.store;

import java.io.IOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Consistency;
import org.needletail.cluster.layer.ContainerInfo;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ContainerLayer;
import org.needletail.cluster.layer.InfoLookup;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingCursor;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.ObjectLayer;
import org.needletail.cluster.layer.ReadOption;
import org.needletail.cluster.layer.StoreException;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.cluster.queue.PartsQueue;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.common.TimestampSource;
import org.needletail.common.conf.Constraints;
import org.needletail.common.conf.Policy;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authentication;
import org.needletail.proxy.pipeline.FilterContext;
import org.needletail.proxy.pipeline.SigningUser;
import org.needletail.s3.acl.Acl;
import org.needletail.s3.acl.AclReader;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Settings;

/** What all of one proxy's S3 requests share. */
public record S3Store(
        FilterContext context,
        S3Settings settings,
        Authentication users,
        BucketRegister register,
        PartsQueue parts,
        TimestampSource timestamps) {
    public static S3Store of(FilterContext context, S3Settings settings, Authentication users) {
        return new S3Store(
                context,
                settings,
                users,
                new BucketRegister(context),
                new PartsQueue(context.environment(), context.layers().containers()),
                new TimestampSource(context.environment().clock()));
    }

    public ApiPath accountPath(String account) {
        return new ApiPath(context.constraints().validApiVersions().getFirst(), account, null, null);
    }

    /** In the user's own account first, and then in the register. */
    public Optional<Bucket> find(String name, @Nullable SigningUser user) throws IOException {
        var _ = checkedName(name);
        Optional<Bucket> own = user == null ? Optional.empty() : findIn(user.account(), name, user.id());
        if (own.isPresent()) {
            return own;
        }
        String account = register.accountOf(name).orElse(null);
        return account == null ? Optional.empty() : findIn(account, name, account);
    }

    public Optional<Bucket> findIn(String account, String name, String impliedOwner) throws StoreException {
        ApiPath path = accountPath(account).toContainer(name);
        InfoLookup container = context.infoCache().get(path.key());
        return container.isAbsent()
                ? Optional.empty()
                : Optional.of(new Bucket(path, container.require(), impliedOwner));
    }

    public ObjectLayer objects() {
        return context.layers().forClients();
    }

    public ContainerLayer containers() {
        return context.layers().containers();
    }

    /** In its container's policy. */
    public ObjectKey keyOf(ObjectName name) throws StoreException {
        return new ObjectKey(
                policyOf(context.infoCache().get(ContainerKey.of(name)).require()), name);
    }

    public Policy policyOf(ContainerInfo container) throws StoreException {
        return container.policy(context.environment().cluster().conf().policies());
    }

    public Consistency consistencyOf(Policy policy) {
        return context.environment().cluster().consistency(policy);
    }

    /** Whether the pipeline has what {@code /info} calls so. */
    public boolean has(String capability) {
        return context.capabilities().all().containsKey(capability);
    }

    /** Fetches pages of about so many entries. */
    public ListingCursor list(ContainerKey key, ListQuery query, int pageSize, ReadOption... options) {
        Constraints limits = context.constraints();
        return new ListingCursor(
                containers(),
                key,
                query.limitedTo(Math.min(
                        pageSize, key.isAccount() ? limits.accountListingLimit() : limits.containerListingLimit())),
                options);
    }

    public AclReader aclReader(String owner, String bucketOwner) {
        return new AclReader(owner, bucketOwner, id -> users.accountOf(id).isPresent());
    }

    /** Those outside the account find a bucket only by the register, so an ACL that names them puts it there. */
    public void makeReachable(Bucket bucket, Acl acl) throws IOException {
        String account = bucket.path().account();
        boolean reachesOut = acl.grants().stream()
                .anyMatch(grant -> grant.isToGroup()
                        || users.accountOf(grant.grantee())
                                .filter(other -> !other.equals(account))
                                .isPresent());
        if (reachesOut && !enrol(bucket)) {
            throw S3Code.BucketAlreadyExists.error(
                    "Another account has a bucket of this name, so nobody outside yours could reach this one.");
        }
    }

    /** Puts a bucket into the register, unless another account has its name. */
    public boolean enrol(Bucket bucket) throws IOException {
        String account = bucket.path().account();
        if (!register.accountOf(bucket.name()).equals(Optional.of(account))
                && !register.claim(account, bucket.name())) {
            return false;
        }
        if (bucket.setting(Bucket.REGISTERED) == null) {
            containers()
                    .update(
                            bucket.path().key(),
                            new Metadata().set(Bucket.REGISTERED, "true"),
                            WriteOptions.at(timestamps.next(), WriteOption.ORDERED));
            context.infoCache().forget(bucket.path().key());
        }
        return true;
    }

    public String checkedName(String bucket) {
        if (!settings.isBucketName(bucket)) {
            throw S3Code.InvalidBucketName.error(
                            settings.dnsNames()
                                    ? "A bucket's name has 3 to 63 lower-case letters, digits, dots and dashes, and starts and ends with a letter or a digit."
                                    : "A bucket's name has 3 to 255 letters, digits, dots, dashes and underscores.")
                    .with("BucketName", bucket);
        }
        return bucket;
    }
}
