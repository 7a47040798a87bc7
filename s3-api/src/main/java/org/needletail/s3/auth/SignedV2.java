package org.needletail.s3.auth;

import java.time.Instant;
import java.util.Base64;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.needletail.common.Hmac;
import org.needletail.common.Text;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Request;
import org.needletail.s3.wire.S3Settings;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Query;

/** What a request that is signed with version 2 claims, in its header or its query. */
record SignedV2(String accessKey, String date, String signature) {
    /** The signature covers these parameters alone, so they must include all that choose an operation. */
    private static final Set<String> SIGNED_PARAMETERS = Set.copyOf(Text.splitWords("""
        accelerate acl analytics attributes cors delete inventory lifecycle location logging metrics notification
        object-lock ownershipControls partNumber policy replication requestPayment response-cache-control
        response-content-disposition response-content-encoding response-content-language response-content-type
        response-expires restore select select-type tagging torrent uploadId uploads versionId versioning versions website
        """));

    static SignedV2 inHeader(S3Request request, String credentials, S3Settings settings, Instant now) {
        // An access key may hold a colon too.
        int colon = credentials.lastIndexOf(':');
        if (colon <= 0) {
            throw S3Code.InvalidArgument.error(
                    "AWS authorization header is invalid. Expected AwsAccessKeyId:signature");
        }
        var _ = SignatureVerifier.timeOf(request, settings, now);
        return new SignedV2(
                credentials.substring(0, colon),
                request.headers().has(SignatureVerifier.AMZ_DATE)
                        ? ""
                        : request.headers().get(Http.DATE, ""),
                credentials.substring(colon + 1));
    }

    static SignedV2 inQuery(S3Request request, Instant now) {
        Query query = request.query();
        OptionalLong expires = Text.parseLong(query.get("Expires", ""));
        if (expires.isEmpty() || !query.has("Signature")) {
            throw S3Code.AccessDenied.error(
                    "Query-string authentication requires the Signature, Expires and AWSAccessKeyId parameters.");
        }
        if (expires.getAsLong() > Integer.MAX_VALUE) {
            throw S3Code.AccessDenied.error("Invalid date (should be seconds since epoch): " + expires.getAsLong());
        }
        if (expires.getAsLong() <= now.getEpochSecond()) {
            throw SignatureVerifier.expired();
        }
        return new SignedV2(query.get("AWSAccessKeyId", ""), query.get("Expires", ""), query.get("Signature", ""));
    }

    static String sign(String secret, String text) {
        return Base64.getEncoder().encodeToString(Hmac.sign("HmacSHA1", Text.encode(secret), Text.encode(text)));
    }

    boolean isBy(String secret, S3Request request) {
        Headers headers = request.headers();
        Map<String, String> amz = new TreeMap<>();
        headers.select(name -> name.startsWith(S3Request.AMZ))
                .forEach((name, value) -> amz.put(Text.lowerAscii(name), value));
        var text = new StringBuilder(String.join(
                "\n",
                request.method(),
                headers.get(S3Request.CONTENT_MD5, ""),
                headers.get(Http.CONTENT_TYPE, ""),
                date,
                ""));
        amz.forEach((name, value) -> text.append(name).append(':').append(value).append('\n'));
        String path = (request.isVirtualHosted() ? "/" + request.bucket() : "") + request.rawPath();
        String parameters = new TreeMap<>(request.query().asMap())
                .entrySet().stream()
                        .filter(parameter -> SIGNED_PARAMETERS.contains(parameter.getKey()))
                        .map(parameter ->
                                parameter.getKey() + (parameter.getValue().isEmpty() ? "" : "=" + parameter.getValue()))
                        .collect(Collectors.joining("&"));
        // Some clients sign a bucket as its virtual host would have it, with a slash.
        return (request.key().isEmpty() && !path.endsWith("/") ? Stream.of(path, path + "/") : Stream.of(path))
                .anyMatch(resource -> SignatureVerifier.areEqual(
                        sign(secret, text + resource + (parameters.isEmpty() ? "" : "?" + parameters)), signature));
    }
}
