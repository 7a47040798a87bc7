package org.needletail.s3.bucket;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.wire.Reserver;
import org.needletail.common.Md5;
import org.needletail.common.Text;
import org.needletail.common.conf.Policies;
import org.needletail.common.conf.Policy;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.SigningUser;
import org.needletail.proxy.pipeline.Subrequests;
import org.needletail.s3.acl.Acl;
import org.needletail.s3.acl.Ownership;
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
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** CreateBucket. The container is made without settings, and gets those of whoever then wins its entry in the register. */
public final class BucketCreation {
    private static final int MAX_ROUNDS = 8;

    private final S3Call call;
    private final S3Store store;
    private final SigningUser user;
    private final ApiPath path;
    private final Headers settings;
    private final Optional<Policy> policy;
    private boolean hasMadeContainer;

    private BucketCreation(S3Call call) throws IOException {
        this.call = call;
        store = call.store();
        user = Optional.ofNullable(call.requester().user()).orElseThrow(S3Error::accessDenied);
        path = store.accountPath(user.account())
                .toContainer(store.checkedName(call.request().bucket()));
        BucketAccess.require(call.requester().mayUse(path.containerName(), false)
                && BucketOperations.mayInOwnAccount(call, "PUT", path));
        if (store.context().capabilities().isClaimed(path.containerName())) {
            throw S3Code.InvalidBucketName.error(
                    "The proxy itself serves /" + path.containerName() + "; choose another name.");
        }
        settings = settingsFor(call, user);
        policy = policyFor(call);
    }

    public static Response create(S3Call call) throws IOException {
        var creation = new BucketCreation(call);
        for (int round = 0; !creation.attempt(); round++) {
            if (round == MAX_ROUNDS) {
                throw BucketRegister.contended();
            }
            Reserver.backOff(round);
        }
        return S3Request.empty(200).header(Http.LOCATION, "/" + call.request().bucket());
    }

    /** False if the entry has changed meanwhile. */
    private boolean attempt() throws IOException {
        String name = path.containerName();
        // Read first: whoever has won it has made the container already.
        BucketRegister.Registration entry = store.register().read(name).orElse(null);
        if (entry != null
                && !entry.account().equals(user.account())
                && store.findIn(entry.account(), name, "").isPresent()) {
            return yieldToOtherAccount();
        }
        Optional<Bucket> existing = store.findIn(user.account(), name, user.id());
        String wish = Md5.hex(Text.encode(new TreeMap<>(settings.asMap()).toString()));
        if (hasMadeContainer
                && entry != null
                && entry.account().equals(user.account())
                && entry.wish().equals(wish)) {
            return applySettings();
        }
        boolean isUndecided =
                entry == null || entry.wish().isEmpty() || !entry.account().equals(user.account());
        if (existing.isPresent() && !(hasMadeContainer && isUndecided)) {
            requireSame(
                    existing.get(),
                    (isUndecided || existing.get().storedAcl().isPresent())
                            ? null
                            : requireNonNull(entry).wish().equals(wish));
            return (!isUndecided || store.register().replace(entry, user.account(), name, wish))
                    && existsAlready(existing.get());
        }
        Request put = request("PUT");
        put.headers().set(S3Request.STORAGE_POLICY, policy.map(Policy::name).orElse(null));
        hasMadeContainer |= send(put).status() == 201;
        return store.register().replace(entry, user.account(), name, wish) && applySettings();
    }

    private boolean applySettings() throws IOException {
        Request post = request("POST");
        post.headers().setAll(settings);
        return send(post).isSuccess();
    }

    /** A container of that name which the Swift API has made stays the account's own. */
    private boolean yieldToOtherAccount() throws IOException {
        if (hasMadeContainer) {
            Subrequests.call(store.context().next(), request("DELETE")).close();
        }
        throw taken("Another account has a bucket of this name.");
    }

    /** Creating a bucket again never changes it. {@code isAsWished} is null unless its settings are still on their way. */
    private void requireSame(Bucket bucket, @Nullable Boolean isAsWished) throws IOException {
        boolean isSame = isAsWished != null
                ? isAsWished
                : bucket.acl().toStored().equals(settings.get(Bucket.ACL))
                        && bucket.ownership()
                                .name()
                                .equals(settings.get(
                                        Bucket.OWNERSHIP, bucket.ownership().name()));
        if (!isSame || !policy.orElse(store.policyOf(bucket.info())).equals(store.policyOf(bucket.info()))) {
            throw taken("The bucket exists with another owner, ACL or storage policy, and is left as it is.");
        }
    }

    /** As at AWS, that is no error in the first region. */
    private boolean existsAlready(Bucket bucket) throws IOException {
        var _ = store.enrol(bucket);
        if (!store.settings().location().equals(S3Settings.FIRST_REGION)) {
            throw S3Code.BucketAlreadyOwnedByYou.error("You have a bucket of this name already.")
                    .with("BucketName", bucket.name());
        }
        return true;
    }

    private Request request(String method) {
        return BucketAccess.subrequest(
                call.request(),
                call.requester(),
                method,
                path,
                asked -> Optional.of(Authorizer.Role.OWNER).filter(_ -> asked.equals(path)));
    }

    private Response send(Request request) throws IOException {
        Response response = Subrequests.call(store.context().next(), request);
        if (!response.isSuccess()) {
            throw response.status() == 409
                    ? taken("The bucket exists in another storage policy.")
                    : S3Error.of(response);
        }
        return response;
    }

    private S3Error taken(String cause) {
        return S3Code.BucketAlreadyExists.error(cause).with("BucketName", path.containerName());
    }

    private static Headers settingsFor(S3Call call, SigningUser user) throws IOException {
        Headers sent = call.request().headers();
        Acl acl = call.requester()
                .requireMayGrant(call.store().aclReader(user.id(), user.id()).fromHeaders(sent));
        Optional<Ownership> ownership = Optional.ofNullable(sent.get("X-Amz-Object-Ownership"))
                .map(name -> Ownership.named(name)
                        .orElseThrow(() ->
                                S3Error.invalidArgument("x-amz-object-ownership", name, "There is no such setting.")));
        ownership.ifPresent(chosen -> BucketSettings.requireCompatible(chosen, acl));
        return new Headers()
                .set(Bucket.REGISTERED, "true")
                .set(Bucket.ACL, BucketAccess.checkedSetting(acl.toStored()))
                .set(Bucket.OWNERSHIP, ownership.map(Ownership::name).orElse(null));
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
                                        "There is no region or storage policy " + name + ". The region is " + region
                                                + ", and /info lists the policies.")
                                .with("LocationConstraint", name)))
                .distinct()
                .toList();
        if (asked.size() > 1) {
            throw S3Code.InvalidRequest.error("The location constraint and X-Storage-Policy name different policies.");
        }
        return asked.stream().findAny();
    }
}
