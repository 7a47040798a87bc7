package org.needletail.transport;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.transport.stream.Body;

/**
 * A request on its way through handlers. Its headers may be changed in place; the {@code with} methods give a request
 * that shares them. The body belongs to whoever made the request, who also closes it.
 *
 * @param path percent-decoded
 * @param attributes what handlers have learnt or decided, by type. A client cannot set these.
 */
public record Request(
        String method, String path, Query query, Headers headers, Body body, Map<Class<?>, Object> attributes) {
    public static Request of(String method, String path) {
        return new Request(method, path, Query.NONE, new Headers(), Body.empty(), Map.of());
    }

    public boolean is(String name) {
        return method.equals(name);
    }

    public boolean isRead() {
        return is("GET") || is("HEAD");
    }

    public boolean isChunked() {
        String coding = headers.get(Http.TRANSFER_ENCODING);
        return coding != null
                && (coding.equals("chunked") || Text.lowerAscii(coding).endsWith("chunked"));
    }

    /** Empty for a chunked body, or if none was declared. */
    public OptionalLong contentLength() {
        return isChunked() ? OptionalLong.empty() : headers.number(Http.CONTENT_LENGTH);
    }

    public Request withMethod(String other) {
        return new Request(other, path, query, headers, body, attributes);
    }

    public Request withPath(String other) {
        return new Request(method, other, query, headers, body, attributes);
    }

    public Request withQuery(Query other) {
        return new Request(method, path, other, headers, body, attributes);
    }

    public Request withHeaders(Headers other) {
        return new Request(method, path, query, other, body, attributes);
    }

    public Request withBody(Body other) {
        return new Request(method, path, query, headers, other, attributes);
    }

    /** With these bytes as the body, and their length in a copy of the headers. */
    public Request withBody(byte[] bytes) {
        return withBody(Body.of(bytes))
                .withHeaders(headers.copy().set(Http.TRANSFER_ENCODING, null).set(Http.CONTENT_LENGTH, bytes.length));
    }

    public <T> Optional<T> attribute(Class<T> type) {
        return Optional.ofNullable(type.cast(attributes.get(type)));
    }

    /** With the attribute set, or with null removed. */
    public <T> Request with(Class<T> type, @Nullable T value) {
        if (value == null && !attributes.containsKey(type)) {
            return this;
        }
        Map<Class<?>, Object> changed = new HashMap<>(attributes);
        if (value == null) {
            changed.remove(type);
        } else {
            changed.put(type, value);
        }
        return new Request(method, path, query, headers, body, changed);
    }

    /** Safe to log: no query, which may hold a signature, and no raw control characters. */
    @Override
    public String toString() {
        return Urls.quote(method) + " " + Urls.quote(path);
    }
}
