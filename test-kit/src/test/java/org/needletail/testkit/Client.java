package org.needletail.testkit;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.time.Duration;
import java.util.UUID;
import java.util.stream.Stream;
import org.needletail.transport.Endpoint;
import org.needletail.transport.EventLoops;
import org.needletail.transport.Exchange;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpClient;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;

/**
 * Talks to a proxy on loopback. Paths are plain text, relative to the account unless they start with a slash, and may
 * end in {@code ?query}. Headers are given as name, value, name, value.
 */
public final class Client implements AutoCloseable {
    private static final HttpClient.Timeouts TIMEOUTS =
            new HttpClient.Timeouts(Duration.ofSeconds(5), Duration.ofSeconds(60));

    private final EventLoops loops = new EventLoops();
    private final HttpClient http = new HttpClient(loops);
    private final Endpoint proxy;
    private String token;
    private String account = "/v1/AUTH_test";

    /** Not logged in. */
    public Client(int port) {
        this(new Endpoint("127.0.0.1", port));
    }

    public Client(Endpoint proxy) {
        this.proxy = proxy;
    }

    public Client login(String user, String key) {
        token = null;
        Reply reply = get("/auth/v1.0", "X-Auth-User", user, "X-Auth-Key", key).expect(200);
        token = reply.header("X-Auth-Token");
        account = URI.create(reply.header("X-Storage-Url")).getPath();
        return this;
    }

    public Endpoint proxy() {
        return proxy;
    }

    public String token() {
        return token;
    }

    /** Such as {@code /v1/AUTH_test}. */
    public String account() {
        return account;
    }

    /** Headers in the form that the calls take. */
    public static String[] flatten(Headers headers) {
        return headers.asMap().entrySet().stream()
                .flatMap(header -> Stream.of(header.getKey(), header.getValue()))
                .toArray(String[]::new);
    }

    /** Makes a container with a new name. */
    public String newContainer(String policy) {
        String name = policy + "-" + UUID.randomUUID();
        put(name, new byte[0], "X-Storage-Policy", policy).expect(201);
        return name;
    }

    public Reply get(String path, String... headers) {
        return call("GET", path, null, headers);
    }

    public Reply head(String path, String... headers) {
        return call("HEAD", path, null, headers);
    }

    public Reply put(String path, byte[] body, String... headers) {
        return call("PUT", path, body, headers);
    }

    public Reply post(String path, String... headers) {
        return call("POST", path, null, headers);
    }

    public Reply delete(String path, String... headers) {
        return call("DELETE", path, null, headers);
    }

    /** Throws {@link UncheckedIOException} if the connection breaks. */
    public Reply call(String method, String path, byte[] body, String... headers) {
        try (Response response = open(method, path, body, headers)) {
            return new Reply(
                    response.status(), response.headers(), response.body().readAll(Integer.MAX_VALUE));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Leaves the response's body to the caller. */
    public Response open(String method, String path, byte[] body, String... headers) throws IOException {
        Request request = request(method, path, body, headers);
        try (Body _ = request.body()) {
            return http.send(proxy, request, TIMEOUTS);
        }
    }

    /** Sends only the head, and leaves the rest of the conversation to the caller. */
    public Exchange start(String method, String path, String... headers) throws IOException {
        return http.start(proxy, request(method, path, null, headers), TIMEOUTS);
    }

    private Request request(String method, String path, byte[] body, String... headers) {
        String[] target = path.split("\\?", 2);
        String full = target[0].startsWith("/") ? target[0] : target[0].isEmpty() ? account : account + "/" + target[0];
        Request request = Request.of(method, full).withQuery(Query.parse(target.length > 1 ? target[1] : ""));
        request = body == null ? request : request.withBody(body);
        request.headers().set("X-Auth-Token", token);
        for (int i = 0; i < headers.length; i += 2) {
            request.headers().set(headers[i], headers[i + 1]);
        }
        if (request.isChunked()) {
            request.headers().remove("Content-Length");
        }
        return request;
    }

    @Override
    public void close() {
        http.close();
        loops.close();
    }
}
