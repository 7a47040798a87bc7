package org.needletail.s3.auth;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.InterruptedIOException;
import java.security.MessageDigest;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Metadata;
import org.needletail.common.SignatureV4;
import org.needletail.common.Text;
import org.needletail.proxy.pipeline.AuditNote;
import org.needletail.proxy.pipeline.Authentication;
import org.needletail.proxy.pipeline.S3OnBehalf;
import org.needletail.proxy.pipeline.SigningUser;
import org.needletail.proxy.users.StoredKey;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;
import org.needletail.s3.wire.S3Request;
import org.needletail.s3.wire.S3Settings;
import org.needletail.transport.Http;

/** Learns who has signed a request or a form. */
public final class SignatureVerifier {
    static final String AMZ_DATE = "X-Amz-Date";

    private final Authentication users;
    private final S3Settings settings;
    private final InstantSource clock;
    private final Cache<List<String>, SignatureV4> signers =
            Caffeine.newBuilder().executor(Runnable::run).maximumSize(10_000).build();

    public SignatureVerifier(Authentication users, S3Settings settings, InstantSource clock) {
        this.users = users;
        this.settings = settings;
        this.clock = clock;
    }

    public Requester verify(S3Request request) throws InterruptedIOException {
        Optional<S3OnBehalf> own = request.http().attribute(S3OnBehalf.class);
        if (own.isPresent()) {
            SigningUser holder = users.holderOf(own.get().token()).orElseThrow(S3Error::accessDenied);
            return requesterOf(
                    request,
                    new SigningUser(holder.id(), holder.accessKey(), own.get().account(), null, holder.limits()),
                    null);
        }
        String header = request.headers().get("Authorization", "");
        boolean isPresignedV4 = request.query().has("X-Amz-Credential");
        boolean isPresignedV2 = request.query().has("AWSAccessKeyId");
        if (header.isEmpty() ? isPresignedV4 && isPresignedV2 : isPresignedV4 || isPresignedV2) {
            throw S3Code.InvalidArgument.error("Only one auth mechanism is allowed.");
        }
        Instant now = clock.instant();
        if (isPresignedV4) {
            return verify(request, SignedV4.inQuery(request, settings, now));
        }
        if (isPresignedV2) {
            return verify(request, SignedV2.inQuery(request, now));
        }
        if (header.isEmpty()) {
            return anonymous(request);
        }
        String[] words = header.split(" ", 2);
        String rest = words.length == 2 ? words[1] : "";
        return switch (words[0]) {
            case SignatureV4.ALGORITHM -> verify(request, SignedV4.inHeader(request, rest, settings, now));
            case "AWS" -> verify(request, SignedV2.inHeader(request, rest, settings, now));
            default ->
                throw words[0].startsWith("AWS4-")
                        ? S3Error.notImplemented("This signing algorithm")
                        : S3Code.InvalidArgument.error("Unsupported Authorization Type");
        };
    }

    public Requester anonymous(S3Request request) {
        return new Requester(null, users.rightsOf(null, request.http()), null);
    }

    /** Whose a presigned URL claims to be, unchecked. A browser's preflight cannot carry the proof. */
    public Optional<SigningUser> claimedBy(S3Request request) {
        return users.signingUser(request.query()
                .get(
                        "AWSAccessKeyId",
                        CredentialScope.accessKeyIn(request.query().get("X-Amz-Credential", ""))));
    }

    /** The signature of a form is that of its policy. */
    public Requester verifyForm(S3Request request, Metadata fields) throws InterruptedIOException {
        String policy = fields.get("policy", "");
        if (fields.has("AWSAccessKeyId")) {
            String signature = field(fields, "signature");
            return requesterOf(
                    request,
                    check(
                            request,
                            field(fields, "AWSAccessKeyId"),
                            secret -> areEqual(SignedV2.sign(secret, policy), signature)),
                    null);
        }
        if (!field(fields, "x-amz-algorithm").equals(SignatureV4.ALGORITHM)) {
            throw S3Error.notImplemented("This signing algorithm");
        }
        var scope = CredentialScope.parse(
                field(fields, "x-amz-credential"),
                field(fields, "x-amz-date"),
                settings.location(),
                S3Code.InvalidArgument);
        String signature = field(fields, "x-amz-signature");
        return requesterOf(
                request,
                check(
                        request,
                        scope.accessKey(),
                        secret -> areEqual(signerOf(secret, scope).sign(policy), signature)),
                null);
    }

    private static String field(Metadata fields, String name) {
        return Optional.ofNullable(fields.get(name))
                .orElseThrow(() ->
                        S3Error.invalidArgument(name, "", "Bucket POST must contain a field named '" + name + "'."));
    }

    private Requester verify(S3Request request, SignedV4 signed) throws InterruptedIOException {
        SigningUser user = check(
                request, signed.scope().accessKey(), secret -> signed.isBy(signerOf(secret, signed.scope()), request));
        if (!signed.headers().containsKey(Text.lowerAscii(S3Request.STORAGE_POLICY))) {
            request.headers().remove(S3Request.STORAGE_POLICY);
        }
        return requesterOf(
                request,
                user,
                new ChunkSignatures(
                        signerOf(requireNonNull(user.secret()), signed.scope()), signed.time(), signed.signature()));
    }

    private Requester verify(S3Request request, SignedV2 signed) throws InterruptedIOException {
        request.headers().remove(S3Request.STORAGE_POLICY);
        return requesterOf(request, check(request, signed.accessKey(), secret -> signed.isBy(secret, request)), null);
    }

    private Requester requesterOf(S3Request request, SigningUser user, @Nullable ChunkSignatures chunks) {
        return new Requester(user, users.rightsOf(user, request.http()), chunks);
    }

    private SignatureV4 signerOf(String secret, CredentialScope scope) {
        return signers.get(List.of(secret, scope.day()), _ -> new SignatureV4(secret, scope.day(), scope.region()));
    }

    private SigningUser check(S3Request request, String accessKey, Predicate<String> isBySecret)
            throws InterruptedIOException {
        Optional<SigningUser> user = users.signingUser(accessKey);
        Optional<String> secret = user.map(SigningUser::secret);
        if (users.checkSignature(
                request.http(), accessKey, () -> secret.filter(isBySecret).isPresent())) {
            return user.orElseThrow();
        }
        if (user.isPresent() || StoredKey.isGenerated(accessKey)) {
            AuditNote.of(request.http()).setSender("", accessKey);
        }
        throw secret.isPresent()
                ? mismatch()
                : S3Code.InvalidAccessKeyId.error(
                                "The access key is not known, is no longer valid, or is in the proxy's conf only as a hash.")
                        .with("AWSAccessKeyId", accessKey);
    }

    /** Of a request that is signed in its header. */
    static Instant timeOf(S3Request request, S3Settings settings, Instant now) {
        String text = request.headers().get(AMZ_DATE, request.headers().get(Http.DATE, ""));
        Instant time = SignedV4.parseTime(text)
                .or(() -> Http.parseDate(text).stream()
                        .filter(seconds -> seconds >= 0)
                        .mapToObj(Instant::ofEpochSecond)
                        .findAny())
                .orElseThrow(() ->
                        S3Code.AccessDenied.error("AWS authentication requires a valid Date or x-amz-date header"));
        if (Duration.between(time, now).abs().compareTo(settings.maxSkew()) > 0) {
            throw S3Code.RequestTimeTooSkewed.error(
                            "The difference between the request time and the current time is too large.")
                    .with("RequestTime", text)
                    .with("ServerTime", now.truncatedTo(ChronoUnit.SECONDS).toString());
        }
        return time;
    }

    static boolean areEqual(String expected, String given) {
        return MessageDigest.isEqual(Text.encode(expected), Text.encode(given));
    }

    static S3Error expired() {
        return S3Code.AccessDenied.error("Request has expired");
    }

    static S3Error mismatch() {
        return S3Code.SignatureDoesNotMatch.error(
                "The request signature we calculated does not match the signature you provided. Check your key and signing method.");
    }
}
