package org.needletail.transport.ranges;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.UUID;
import org.needletail.common.Text;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.BodyReader;
import org.needletail.transport.stream.ByteRange;
import org.needletail.transport.stream.RangeSource;

/** Answers a GET or HEAD for something that exists: with 200, 206, 304, 412 or 416. */
public final class RangeResponder {
    private RangeResponder() {}

    /**
     * Takes over the source, and waits for its first bytes, so that an early failure can still become a status.
     *
     * @param headers those of the plain 200, with {@code Content-Length}; changed in place
     * @param etag what conditional headers are compared with
     */
    public static Response respond(Request request, Headers headers, String etag, RangeSource source)
            throws IOException {
        long length = headers.number(Http.CONTENT_LENGTH).orElseThrow();
        OptionalLong modified = Http.parseDate(hasDateCondition(request) ? headers.get(Http.LAST_MODIFIED) : null);
        OptionalInt decided = ConditionalHeaders.evaluate(request.headers(), etag, modified);
        if (decided.isPresent() || request.is("HEAD")) {
            source.close();
            return new Response(
                    decided.orElse(200),
                    decided.isPresent() ? headers.set(Http.CONTENT_LENGTH, 0) : headers,
                    Body.empty());
        }
        Optional<RangeHeader> asked = RangeHeader.parse(request.headers().get(Http.RANGE));
        if (asked.isEmpty() || (length == 0 && asked.get().hasSuffix())) {
            return stream(
                    200,
                    headers,
                    source,
                    length == 0 ? List.of() : List.of(() -> source.open(new ByteRange(0, length))));
        }
        List<ByteRange> ranges = asked.get().resolve(length);
        if (ranges.isEmpty()) {
            source.close();
            Response refusal = Response.of(416);
            headers.set(Http.CONTENT_LENGTH, refusal.headers().get(Http.CONTENT_LENGTH))
                    .set(Http.CONTENT_RANGE, "bytes */" + length);
            return new Response(416, headers, refusal.body());
        }
        if (ranges.size() > 1) {
            return multipart(headers, source, ranges, length);
        }
        ByteRange only = ranges.getFirst();
        headers.set(Http.CONTENT_RANGE, only.contentRange(length)).set(Http.CONTENT_LENGTH, only.length());
        return stream(206, headers, source, List.of(() -> source.open(only)));
    }

    private static boolean hasDateCondition(Request request) {
        return request.headers().has(Http.IF_MODIFIED_SINCE)
                || request.headers().has(Http.IF_UNMODIFIED_SINCE);
    }

    private static Response multipart(Headers headers, RangeSource source, List<ByteRange> ranges, long length)
            throws IOException {
        String boundary = UUID.randomUUID().toString().replace("-", "");
        String type = headers.get(Http.CONTENT_TYPE, "application/octet-stream");
        List<Body.Source> parts = new ArrayList<>();
        Iterator<Body.Source> bodies = source.openEach(ranges).iterator();
        long total = 0;
        for (ByteRange range : ranges) {
            byte[] head = Text.encode((parts.isEmpty() ? "" : "\r\n") + "--" + boundary + "\r\nContent-Type: " + type
                    + "\r\nContent-Range: " + range.contentRange(length) + "\r\n\r\n");
            parts.add(() -> Body.of(head));
            parts.add(bodies.next());
            total += head.length + range.length();
        }
        byte[] tail = Text.encode("\r\n--" + boundary + "--");
        parts.add(() -> Body.of(tail));
        headers.set(Http.CONTENT_TYPE, "multipart/byteranges;boundary=" + boundary)
                .set(Http.CONTENT_LENGTH, total + tail.length);
        return stream(206, headers, source, parts);
    }

    private static Response stream(int status, Headers headers, RangeSource source, List<Body.Source> parts)
            throws IOException {
        return new Response(
                status,
                headers,
                BodyReader.started(Body.concat(parts.iterator()).onClose(source::close)));
    }
}
