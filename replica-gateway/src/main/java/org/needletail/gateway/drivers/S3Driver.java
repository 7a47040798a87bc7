package org.needletail.gateway.drivers;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.URI;
import java.time.InstantSource;
import java.util.Base64;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Md5;
import org.needletail.common.Sha256;
import org.needletail.common.SignatureV4;
import org.needletail.common.Urls;
import org.needletail.gateway.chunk.ChunkName;
import org.needletail.gateway.web.WebCall;

/**
 * {@code s3}: each chunk is an object in one bucket, addressed by path and signed with Signature Version 4. The endpoint,
 * the region and the credentials come from its settings alone.
 */
final class S3Driver implements Driver {

    private static final Pattern ERROR_CODE = Pattern.compile("<Code>(\\w{1,64})</Code>");

    private final InstantSource clock;
    private final StorageClient storage;
    private final URI bucket;
    private final String region;
    private final String accessKey;
    private final String secretKey;

    S3Driver(DriverSettings settings, InstantSource clock) throws IOException {
        this.clock = clock;
        storage = new StorageClient(settings);
        bucket = URI.create(settings.address("endpoint") + "/" + Urls.quote(settings.setting("bucket"), ""));
        region = settings.setting("region");
        accessKey = settings.secret("access_key");
        secretKey = settings.secret("secret_key");
    }

    @Override
    public byte @Nullable [] read(ChunkName name) throws IOException {
        WebCall answer = call("GET", name);
        return isMissing(answer) ? null : require(answer).body();
    }

    @Override
    public void write(ChunkName name, byte[] chunk) throws IOException {
        require(call("PUT", name, chunk));
    }

    @Override
    public boolean delete(ChunkName name) throws IOException {
        WebCall answer = call("DELETE", name);
        return !isMissing(answer) && require(answer).isSuccess();
    }

    private static boolean isMissing(WebCall answer) {
        return answer.status() == 404 && codeOf(answer).equals("NoSuchKey");
    }

    private static String codeOf(WebCall answer) {
        var code = ERROR_CODE.matcher(new String(answer.body(), UTF_8));
        return code.find() ? code.group(1) : "";
    }

    /** Only the code: the rest of an error may repeat the signature. */
    private static WebCall require(WebCall answer) throws IOException {
        if (!answer.isSuccess()) {
            throw new IOException("S3 answered " + answer.status() + " " + codeOf(answer));
        }
        return answer;
    }

    private WebCall call(String method, ChunkName name, byte[]... body) throws IOException {
        SortedMap<String, String> headers = new TreeMap<>();
        headers.put("host", host());
        if (body.length > 0) {
            // A bucket with Object Lock takes no PUT without a checksum.
            headers.put(
                    "content-md5",
                    Base64.getEncoder().encodeToString(Md5.start().digest(body[0])));
        }
        headers.put("x-amz-content-sha256", Sha256.hex(body.length == 0 ? new byte[0] : body[0]));
        String time = SignatureV4.TIME.format(clock.instant());
        headers.put("x-amz-date", time);
        headers.put(
                "authorization",
                new SignatureV4(secretKey, time.substring(0, 8), region)
                        .authorization(accessKey, method, bucket.getRawPath() + "/" + name, Map.of(), headers));
        headers.remove("host");
        if (body.length > 0) {
            headers.put("content-type", "application/octet-stream");
        }
        return storage.send(method, bucket + "/" + name, headers, body);
    }

    /** As the JDK will send it. */
    private String host() {
        int usual = bucket.getScheme().equals("https") ? 443 : 80;
        return bucket.getHost() + (bucket.getPort() < 0 || bucket.getPort() == usual ? "" : ":" + bucket.getPort());
    }
}
