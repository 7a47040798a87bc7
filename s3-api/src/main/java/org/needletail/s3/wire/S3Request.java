package org.needletail.s3.wire;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.proxy.pipeline.Origin;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;

/**
 * A request as its client wrote it. Its path is never normalised.
 *
 * @param rawPath as it was sent
 * @param bucket empty for the service
 * @param key empty for a bucket
 * @param headers with their underscores, which the transport's own view has turned into dashes, and with those that a presigned URL has in its query
 */
public record S3Request(
        Request http, String rawPath, boolean isVirtualHosted, String bucket, String key, Headers headers) {
    public static final String AMZ = "X-Amz-";
    public static final String VERSION_ID = "X-Amz-Version-Id";
    public static final String DELETE_MARKER = "X-Amz-Delete-Marker";
    public static final String COPY_SOURCE = "X-Amz-Copy-Source";
    public static final String CONTENT_MD5 = "Content-Md5";
    public static final String CONTENT_SHA256 = "X-Amz-Content-Sha256";
    public static final String CONTENT_ENCODING = "Content-Encoding";

    /** Swift's header, and the only one of those that counts. */
    public static final String STORAGE_POLICY = "X-Storage-Policy";

    /** The parameters of a URL that is signed with version 4. */
    public static final Set<String> PRESIGNING = Set.of(
            "X-Amz-Algorithm",
            "X-Amz-Credential",
            "X-Amz-Date",
            "X-Amz-Expires",
            "X-Amz-SignedHeaders",
            "X-Amz-Signature");

    /** Version 2 covers these headers, so a URL may carry them. */
    private static final Set<String> PRESIGNED_BY_V2 = Set.of("content-md5", "content-type");

    public static S3Request of(
            Request http, String rawTarget, List<Map.Entry<String, String>> rawHeaders, S3Settings settings) {
        var headers = new Headers();
        rawHeaders.forEach(header -> headers.append(header.getKey(), header.getValue()));
        http.query().asMap().forEach((name, value) -> {
            boolean isHeader = Text.lowerAscii(name).startsWith("x-amz-")
                    || (PRESIGNED_BY_V2.contains(name) && http.query().has("AWSAccessKeyId"));
            if (isHeader && !PRESIGNING.contains(name) && !headers.has(name)) {
                headers.set(name, value);
            }
        });
        String target = rawTarget.startsWith("/") ? rawTarget : rawTarget.replaceFirst("^https?://[^/?]*", "");
        String path = http.path().startsWith("/") ? http.path().substring(1) : http.path();
        Optional<String> host = settings.bucketIn(headers.get(Http.HOST, ""));
        int slash = path.indexOf('/');
        return new S3Request(
                http,
                target.split("\\?", 2)[0],
                host.isPresent(),
                host.orElse(slash < 0 ? path : path.substring(0, slash)),
                host.isPresent() ? path : slash < 0 ? "" : path.substring(slash + 1),
                headers);
    }

    public String method() {
        return http.method();
    }

    public Query query() {
        return http.query();
    }

    public String id() {
        return http.headers().get(Http.TRANSACTION_ID, "");
    }

    /** About another key, with these headers. */
    public S3Request about(String otherKey, Headers otherHeaders) {
        return new S3Request(http, rawPath, isVirtualHosted, bucket, otherKey, otherHeaders);
    }

    /** The object's own address. */
    public String location() {
        return Origin.of(http) + Urls.quote((isVirtualHosted ? "/" : "/" + bucket + "/") + key);
    }

    /** A parameter that is a name or a part of one; empty if it is not there. */
    public String text(String parameter) {
        String value = query().get(parameter, "");
        if (!isName(value)) {
            throw S3Error.invalidArgument(parameter, Urls.quote(value), "It must be UTF-8, without NUL.");
        }
        return value;
    }

    public static boolean isName(String text) {
        return Text.isUtf8(text) && text.indexOf('\0') < 0;
    }

    public int count(String parameter, int fallback) {
        return count(parameter, query().get(parameter), fallback);
    }

    public static int count(String name, @Nullable String value, int fallback) {
        long count = value == null ? fallback : Text.parseLong(value).orElse(-1);
        if (count < 0 || count > Integer.MAX_VALUE) {
            throw S3Error.invalidArgument(
                    name, String.valueOf(value), "It must be an integer between 0 and 2147483647.");
        }
        return (int) count;
    }

    /** The common prefix that stands for this key in a listing, if any. */
    public static Optional<String> folderOf(String key, String prefix, String delimiter) {
        int at = delimiter.isEmpty() ? -1 : key.indexOf(delimiter, prefix.length());
        return at < 0 ? Optional.empty() : Optional.of(key.substring(0, at + delimiter.length()));
    }

    /** How a listing is to show names. */
    public UnaryOperator<String> nameEncoding() {
        String type = query().get("encoding-type");
        if (type != null && !type.equals("url")) {
            throw S3Error.invalidArgument("encoding-type", type, "Invalid Encoding Method specified in Request");
        }
        return type == null ? UnaryOperator.identity() : Urls::quote;
    }

    /** An answer without a body. */
    public static Response empty(int status) {
        return new Response(status, new Headers().set(Http.CONTENT_LENGTH, status == 204 ? null : "0"), Body.empty());
    }
}
