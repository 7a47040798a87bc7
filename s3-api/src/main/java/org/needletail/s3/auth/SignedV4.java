package org.needletail.s3.auth;

import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.needletail.common.SignatureV4;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Request;
import org.needletail.s3.wire.S3Settings;
import org.needletail.transport.Http;

/** What a request that is signed with version 4 claims, in its header or its query. */
record SignedV4(
        CredentialScope scope, String time, SortedMap<String, String> headers, String payloadHash, String signature) {
    private static final long MAX_LIFE_SECONDS = Duration.ofDays(7).toSeconds();

    static SignedV4 inHeader(S3Request request, String fields, S3Settings settings, Instant now) {
        Map<String, String> named = new HashMap<>();
        for (String field : Text.splitCommas(fields)) {
            String[] parts = field.split("=", 2);
            named.put(parts[0], parts.length == 2 ? parts[1] : "");
        }
        S3Code malformed = S3Code.AuthorizationHeaderMalformed;
        String hash = request.headers().get(S3Request.CONTENT_SHA256);
        if (hash == null) {
            throw S3Code.InvalidRequest.error("Missing required header for this request: x-amz-content-sha256");
        }
        Instant time = SignatureVerifier.timeOf(request, settings, now);
        String stamp = SignatureV4.TIME.format(time);
        return new SignedV4(
                CredentialScope.parse(require(named, "Credential", malformed), stamp, settings.location(), malformed),
                stamp,
                signedHeaders(request, require(named, "SignedHeaders", malformed)),
                hash,
                require(named, "Signature", malformed));
    }

    static SignedV4 inQuery(S3Request request, S3Settings settings, Instant now) {
        Map<String, String> query = request.query().asMap();
        S3Code malformed = S3Code.AuthorizationQueryParametersError;
        if (!require(query, "X-Amz-Algorithm", malformed).equals(SignatureV4.ALGORITHM)) {
            throw malformed.error("X-Amz-Algorithm only supports " + SignatureV4.ALGORITHM + ".");
        }
        String stamp = require(query, "X-Amz-Date", malformed);
        Instant time =
                parseTime(stamp).orElseThrow(() -> malformed.error("X-Amz-Date must be written yyyyMMdd'T'HHmmss'Z'."));
        long life = Text.parseLong(require(query, "X-Amz-Expires", malformed))
                .orElseThrow(() -> malformed.error("X-Amz-Expires should be a number"));
        if (life < 0 || life > MAX_LIFE_SECONDS) {
            throw malformed.error("X-Amz-Expires must be "
                    + (life < 0 ? "non-negative" : "less than " + MAX_LIFE_SECONDS + " seconds"));
        }
        if (!now.isBefore(time.plusSeconds(life))) {
            throw SignatureVerifier.expired();
        }
        if (time.isAfter(now.plus(settings.maxSkew()))) {
            throw S3Code.AccessDenied.error("Request is not yet valid");
        }
        SortedMap<String, String> headers = signedHeaders(request, require(query, "X-Amz-SignedHeaders", malformed));
        return new SignedV4(
                CredentialScope.parse(
                        require(query, "X-Amz-Credential", malformed), stamp, settings.location(), malformed),
                stamp,
                headers,
                headers.getOrDefault(
                        "x-amz-content-sha256", query.getOrDefault("X-Amz-Content-Sha256", "UNSIGNED-PAYLOAD")),
                require(query, "X-Amz-Signature", malformed));
    }

    static Optional<Instant> parseTime(String stamp) {
        try {
            return stamp.length() == 16 ? Optional.of(SignatureV4.TIME.parse(stamp, Instant::from)) : Optional.empty();
        } catch (DateTimeException malformed) {
            return Optional.empty();
        }
    }

    private static String require(Map<String, String> fields, String name, S3Code malformed) {
        String value = fields.get(name);
        if (value == null) {
            throw malformed.error("The signature lacks its " + name + ".");
        }
        return value;
    }

    /** Whoever passes a request on could have added any header that is not signed, so one that would count is refused. */
    private static SortedMap<String, String> signedHeaders(S3Request request, String names) {
        SortedMap<String, String> signed = new TreeMap<>();
        for (String name : names.split(";", -1)) {
            signed.put(Text.lowerAscii(name), request.headers().get(name, ""));
        }
        Map<String, String> inQuery = new HashMap<>();
        request.query().asMap().forEach((name, value) -> inQuery.put(Text.lowerAscii(name), value));
        request.headers().forEach((name, value) -> {
            String lower = Text.lowerAscii(name);
            boolean counts = (name.startsWith(S3Request.AMZ) && !name.equals(S3Request.CONTENT_SHA256))
                    || name.equals(Http.HOST);
            if (counts && !signed.containsKey(lower) && !value.equals(inQuery.get(lower))) {
                throw S3Code.AccessDenied.error("There were headers present in the request which were not signed")
                        .with("HeadersNotSigned", lower);
            }
        });
        return signed;
    }

    /** Clients sign the path in its canonical encoding, or as they send it. Both name the same key. */
    boolean isBy(SignatureV4 signer, S3Request request) {
        Map<String, String> query = new HashMap<>(request.query().asMap());
        query.remove("X-Amz-Signature");
        Predicate<String> fits = path -> SignatureVerifier.areEqual(
                signer.signRequest(
                        time, SignatureV4.canonicalRequest(request.method(), path, query, headers, payloadHash)),
                signature);
        return fits.test(request.rawPath())
                || fits.test(Urls.quote(request.http().path()));
    }
}
