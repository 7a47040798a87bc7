package org.needletail.common;

import static java.util.Objects.requireNonNull;

import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.ResolverStyle;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import java.util.StringJoiner;
import java.util.TreeMap;
import javax.crypto.Mac;

/** AWS's Signature Version 4 for S3, with the key for one day and region. */
public final class SignatureV4 {
    public static final String ALGORITHM = "AWS4-HMAC-SHA256";
    public static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern("uuuuMMdd'T'HHmmss'Z'", Locale.ROOT)
            .withZone(ZoneOffset.UTC)
            .withResolverStyle(ResolverStyle.STRICT);

    private final String scope;
    private final Mac keyed;

    /** The day is written {@code yyyyMMdd}. */
    public SignatureV4(String secret, String day, String region) {
        List<String> steps = List.of(day, region, "s3", "aws4_request");
        byte[] derived = Text.encode("AWS4" + secret);
        for (String step : steps) {
            derived = Hmac.sha256(derived, Text.encode(step));
        }
        scope = String.join("/", steps);
        keyed = Hmac.keyed("HmacSHA256", derived);
    }

    /**
     * The text whose hash a request's signature covers.
     *
     * @param path percent-encoded
     * @param query decoded
     * @param headers the signed ones, by their names in lower case
     */
    public static String canonicalRequest(
            String method,
            String path,
            Map<String, String> query,
            SortedMap<String, String> headers,
            String payloadHash) {
        SortedMap<String, String> encoded = new TreeMap<>();
        query.forEach((name, value) -> encoded.put(Urls.quote(name, ""), Urls.quote(value, "")));
        var parameters = new StringJoiner("&");
        encoded.forEach((name, value) -> parameters.add(name + "=" + value));
        var lines = new StringBuilder();
        headers.forEach((name, value) -> lines.append(name)
                .append(':')
                .append(String.join(" ", Text.splitWords(value)))
                .append('\n'));
        return String.join(
                "\n", method, path, parameters.toString(), lines, String.join(";", headers.keySet()), payloadHash);
    }

    public String signRequest(String time, String canonicalRequest) {
        return sign(String.join("\n", ALGORITHM, time, scope, Sha256.hex(Text.encode(canonicalRequest))));
    }

    /** For a chunk ({@code PAYLOAD}) or the {@code TRAILER}, each of which is chained to the signature before it. */
    public String signNext(String kind, String time, String previous, String hashes) {
        return sign(String.join("\n", ALGORITHM + "-" + kind, time, scope, previous, hashes));
    }

    public String sign(String text) {
        return HexFormat.of().formatHex(Hmac.copyOf(keyed).doFinal(Text.encode(text)));
    }

    /** The {@code Authorization} of a request whose headers, all signed, include {@code x-amz-date} and {@code x-amz-content-sha256}. */
    public String authorization(
            String accessKey,
            String method,
            String path,
            Map<String, String> query,
            SortedMap<String, String> headers) {
        String canonical =
                canonicalRequest(method, path, query, headers, requireNonNull(headers.get("x-amz-content-sha256")));
        return ALGORITHM + " Credential=" + accessKey + "/" + scope + ", SignedHeaders="
                + String.join(";", headers.keySet()) + ", Signature="
                + signRequest(requireNonNull(headers.get("x-amz-date")), canonical);
    }
}
