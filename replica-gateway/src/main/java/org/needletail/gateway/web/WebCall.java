package org.needletail.gateway.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.net.HttpRetryException;
import java.net.HttpURLConnection;
import java.net.URI;
import java.net.URISyntaxException;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLSocketFactory;
import org.jspecify.annotations.Nullable;

/** One request, with its bodies in memory. It follows no redirect, so it reaches only the server that it was given. */
public final class WebCall {
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(10);
    private static final int MAX_ANSWER = 128 << 20;
    private static final int MAX_SHOWN = 300;

    private final HttpURLConnection connection;
    private int status;
    private byte[] body = new byte[0];

    private WebCall(HttpURLConnection connection) {
        this.connection = connection;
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

    /**
     * Sends the parts as one body, if there are any, and reads the whole answer.
     *
     * @param timeout for all of it
     */
    public static WebCall send(
            String method, String url, Map<String, String> headers, Duration timeout, byte[]... parts)
            throws IOException {
        return send(null, method, url, headers, timeout, parts);
    }

    /** The same with the sockets of a {@link PrivateCa}, or with null Java's own. */
    public static WebCall send(
            @Nullable SSLSocketFactory tls,
            String method,
            String url,
            Map<String, String> headers,
            Duration timeout,
            byte[]... parts)
            throws IOException {
        var connection = (HttpURLConnection) URI.create(url).toURL().openConnection();
        if (tls != null && connection instanceof HttpsURLConnection https) {
            https.setSSLSocketFactory(tls);
        }
        connection.setRequestMethod(method);
        connection.setInstanceFollowRedirects(false);
        connection.setConnectTimeout((int) CONNECT_TIMEOUT.toMillis());
        connection.setReadTimeout(Math.clamp(timeout.toMillis(), 1, Integer.MAX_VALUE));
        headers.forEach(connection::setRequestProperty);
        // A socket has no time-out for writing.
        var done = new CompletableFuture<Boolean>();
        var _ = done.completeOnTimeout(false, timeout.toMillis(), TimeUnit.MILLISECONDS)
                .thenAccept(inTime -> {
                    if (!inTime) {
                        Thread.startVirtualThread(connection::disconnect);
                    }
                });
        var call = new WebCall(connection);
        try {
            call.exchange(parts);
        } catch (HttpRetryException challenge) {
            call.status = challenge.responseCode();
        } catch (IOException e) {
            connection.disconnect();
            throw done.isDone() ? new IOException("no answer within " + timeout.toSeconds() + " s", e) : e;
        } finally {
            done.complete(true);
        }
        return call;
    }

    private void exchange(byte[]... parts) throws IOException {
        if (parts.length > 0) {
            connection.setDoOutput(true);
            connection.setFixedLengthStreamingMode(
                    Arrays.stream(parts).mapToLong(part -> part.length).sum());
            try (OutputStream out = connection.getOutputStream()) {
                for (byte[] part : parts) {
                    out.write(part);
                }
            }
        }
        status = connection.getResponseCode();
        try (InputStream in = status < 400 ? connection.getInputStream() : connection.getErrorStream()) {
            if (in != null && !connection.getRequestMethod().equals("HEAD")) {
                body = read(in, connection.getContentLengthLong());
            }
        }
    }

    private static byte[] read(InputStream in, long declared) throws IOException {
        if (declared >= 0 && declared <= MAX_ANSWER) {
            byte[] bytes = new byte[(int) declared];
            if (in.readNBytes(bytes, 0, bytes.length) != declared) {
                throw new EOFException("the answer ends early");
            }
            return bytes;
        }
        byte[] bytes = in.readNBytes(MAX_ANSWER);
        if (in.read() >= 0) {
            throw new IOException("the answer is larger than " + MAX_ANSWER + " bytes");
        }
        return bytes;
    }

    public int status() {
        return status;
    }

    public boolean isSuccess() {
        return status / 100 == 2;
    }

    public @Nullable String header(String name) {
        return connection.getHeaderField(name);
    }

    public byte[] body() {
        return body;
    }

    /** The status and the start of the body, on one line. */
    public String summary() {
        return (status + " " + new String(body, 0, Math.min(body.length, MAX_SHOWN), UTF_8))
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
}
