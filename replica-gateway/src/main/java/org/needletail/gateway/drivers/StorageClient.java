package org.needletail.gateway.drivers;

import java.io.IOException;
import java.net.http.HttpClient;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLHandshakeException;
import org.needletail.gateway.web.PrivateCa;
import org.needletail.gateway.web.WebCall;

/** Calls a driver's storage over HTTP, and backs off while that is throttling or briefly failing. */
final class StorageClient {
    /** Too many requests, Swift's rate limit, and what S3 asks its clients to retry, such as 503 SlowDown. */
    private static final Set<Integer> RETRIED = Set.of(429, 498, 500, 502, 503, 504);

    /** The pauses add up to 26 seconds at most, well within the default {@code worker_timeout}. */
    private static final int RETRIES = 7;

    private static final long FIRST_PAUSE_MILLIS = 100;

    private final HttpClient http;

    StorageClient(DriverSettings settings) throws IOException {
        http = WebCall.client(settings.config().has("ca_file") ? trusting(Path.of(settings.setting("ca_file"))) : null);
    }

    private static SSLContext trusting(Path file) throws IOException {
        try {
            return PrivateCa.context(file);
        } catch (IOException e) {
            throw new IOException(
                    "\"ca_file\" in its config names " + file.toAbsolutePath() + ", which " + e.getMessage()
                            + "; mend the file or the setting",
                    e);
        }
    }

    /** Gives the last answer. */
    WebCall send(String method, String url, Map<String, String> headers, byte[]... body) throws IOException {
        for (int retries = 0; ; retries++) {
            WebCall answer;
            try {
                answer = WebCall.send(http, method, url, headers, DriverSettings.TIMEOUT, body);
            } catch (SSLHandshakeException e) {
                throw new IOException(
                        "TLS with the storage failed (" + e.getMessage()
                                + "); if a private CA signed its certificate, name that as \"ca_file\" in the driver's"
                                + " config",
                        e);
            }
            if (!RETRIED.contains(answer.status()) || retries == RETRIES) {
                return answer;
            }
            // Workers that were throttled together must not come back together.
            long pause = FIRST_PAUSE_MILLIS << retries;
            WebCall.pause(Duration.ofMillis(ThreadLocalRandom.current().nextLong(pause, 2 * pause)));
        }
    }
}
