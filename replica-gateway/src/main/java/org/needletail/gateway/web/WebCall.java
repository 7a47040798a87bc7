package org.needletail.gateway.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/** One request, with its bodies in memory. It follows no redirect, so it reaches only the server that it was given. */
public final class WebCall {
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(10);
    private static final int MAX_ANSWER = 128 << 20;
    private static final int MAX_SHOWN = 300;

    private final HttpResponse<byte[]> answer;

    private WebCall(HttpResponse<byte[]> answer) {
        this.answer = answer;
    }

    /** Empty unless the text is an HTTP or HTTPS address without login, query or fragment. No slash is left at its end. */
    public static Optional<URI> address(String text) {
        try {
            var uri = new URI(text.replaceFirst("/+$", ""));
            boolean web = "http".equals(uri.getScheme()) || "https".equals(uri.getScheme());
            boolean bare = uri.getUserInfo() == null && uri.getQuery() == null && uri.getFragment() == null;
            return web && bare && uri.getHost() != null && uri.getPort() <= 65_535
                    ? Optional.of(uri)
                    : Optional.empty();
        } catch (URISyntaxException e) {
            return Optional.empty();
        }
    }

    /** It trusts a {@link PrivateCa}, or with null Java's own authorities. Its thread ends once it is no longer used. */
    public static HttpClient client(@Nullable SSLContext tls) {
        HttpClient.Builder builder =
                HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).connectTimeout(CONNECT_TIMEOUT);
        return (tls == null ? builder : builder.sslContext(tls)).build();
    }

    /**
     * Sends the parts as one body, and reads the whole answer.
     *
     * @param timeout for all of it
     */
    public static WebCall send(
            HttpClient client,
            String method,
            String url,
            Map<String, String> headers,
            Duration timeout,
            byte[]... parts)
            throws IOException {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url));
        switch (method) {
            case "GET" -> request.GET();
            case "HEAD" -> request.HEAD();
            case "DELETE" -> request.DELETE();
            default ->
                request.method(
                        method,
                        BodyPublishers.concat(Arrays.stream(parts)
                                .map(BodyPublishers::ofByteArray)
                                .toArray(HttpRequest.BodyPublisher[]::new)));
        }
        headers.forEach(request::header);
        Future<HttpResponse<byte[]>> call =
                client.sendAsync(request.build(), BodyHandlers.limiting(BodyHandlers.ofByteArray(), MAX_ANSWER));
        try {
            return new WebCall(call.get(timeout.toMillis(), TimeUnit.MILLISECONDS));
        } catch (ExecutionException e) {
            throw e.getCause() instanceof IOException cause ? cause : new IOException(e.getCause());
        } catch (TimeoutException e) {
            throw new IOException("no answer within " + timeout.toSeconds() + " s", e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        } finally {
            call.cancel(true);
        }
    }

    public int status() {
        return answer.statusCode();
    }

    public boolean isSuccess() {
        return status() / 100 == 2;
    }

    public @Nullable String header(String name) {
        return answer.headers().firstValue(name).orElse(null);
    }

    public byte[] body() {
        return answer.body();
    }

    /** The status and the start of the body, on one line. */
    public String summary() {
        return (status() + " " + new String(body(), 0, Math.min(body().length, MAX_SHOWN), UTF_8))
                .replaceAll("\\p{Cntrl}+", " ")
                .strip();
    }

    /** Waits between two attempts at a call. */
    public static void pause(Duration time) throws InterruptedIOException {
        try {
            Thread.sleep(time);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }

    /** Java's client sends nothing else in a header, and its complaint would show the value. */
    public static boolean fitsInHeader(String value) {
        return value.chars().allMatch(c -> c >= ' ' && c <= '~');
    }
}
