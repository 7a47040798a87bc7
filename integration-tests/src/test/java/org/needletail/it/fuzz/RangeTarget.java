package org.needletail.it.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.common.Text;
import org.needletail.testkit.Data;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Request;
import org.needletail.transport.Response;
import org.needletail.transport.mime.MimeReader;
import org.needletail.transport.ranges.RangeHeader;
import org.needletail.transport.ranges.RangeResponder;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.ByteRange;
import org.needletail.transport.stream.RangeSource;

/** Whatever ranges and conditions are asked, each part of the answer holds the bytes that it says it does. */
final class RangeTarget implements FuzzTarget {
    private static final List<String> HEADERS =
            List.of(Http.RANGE, Http.IF_MATCH, Http.IF_NONE_MATCH, Http.IF_MODIFIED_SINCE, Http.IF_UNMODIFIED_SINCE);
    private static final Pattern CONTENT_RANGE = Pattern.compile("bytes (\\d+)-(\\d+)/(\\d+)");

    @Override
    public List<byte[]> seeds() {
        return Inputs.of(
                "dbytes=5-9",
                "dBYTES = 0-0, 50-, -5",
                "dbytes=-7\n\"tag\", *\nother\nSat, 12 Jun 2021 15:59:02 GMT\nSunday, 12-Jun-33 15:59:02 GMT");
    }

    @Override
    public boolean check(byte[] input) throws IOException {
        byte[] object = Data.random(Inputs.tag(input));
        Request request = Request.of("GET", "/");
        String[] values = Text.decode(Inputs.rest(input)).split("\n", HEADERS.size());
        for (int i = 0; i < values.length; i++) {
            request.headers().set(HEADERS.get(i), values[i]);
        }
        Headers stored = new Headers().set(Http.LAST_MODIFIED, "Sat, 12 Jun 2027 15:59:02 GMT");
        try (Response response = serve(request, stored, "tag", object)) {
            byte[] body = response.body().readAll(1 << 20);
            assertThat(response.headers().number(Http.CONTENT_LENGTH)).hasValue(body.length);
            switch (response.status()) {
                case 200 -> assertThat(body).isEqualTo(object);
                case 206 ->
                    assertThat(parts(response.headers(), body, object))
                            .isEqualTo(
                                    RangeHeader.parse(values[0]).orElseThrow().resolve(object.length));
                default -> assertThat(response.status()).isIn(304, 412, 416);
            }
            return response.status() == 206;
        }
    }

    static Response serve(Request request, Headers headers, String etag, byte[] object) throws IOException {
        return RangeResponder.respond(
                request, headers.set(Http.CONTENT_LENGTH, object.length), etag, new RangeSource() {
                    @Override
                    public Body open(ByteRange range) {
                        return Body.of(Unpooled.wrappedBuffer(
                                object, Math.toIntExact(range.start()), Math.toIntExact(range.length())));
                    }

                    @Override
                    public void close() {}
                });
    }

    private static List<ByteRange> parts(Headers headers, byte[] body, byte[] object) throws IOException {
        if (headers.has(Http.CONTENT_RANGE)) {
            return List.of(part(headers, body, object));
        }
        List<ByteRange> parts = new ArrayList<>();
        try (MimeReader reader =
                MimeReader.open(Body.of(body), headers.get(Http.CONTENT_TYPE).split("=", 2)[1])) {
            for (Headers head = reader.next(); head != null; head = reader.next()) {
                parts.add(part(head, reader.document().readAll(object.length), object));
            }
        }
        assertThat(parts).hasSizeBetween(2, RangeHeader.MAX_RANGES);
        return parts;
    }

    private static ByteRange part(Headers headers, byte[] bytes, byte[] object) {
        Matcher claim = CONTENT_RANGE.matcher(headers.get(Http.CONTENT_RANGE));
        assertThat(claim.matches()).isTrue();
        var range = new ByteRange(Long.parseLong(claim.group(1)), Long.parseLong(claim.group(2)) + 1);
        assertThat(bytes).isNotEmpty().isEqualTo(Arrays.copyOfRange(object, (int) range.start(), (int) range.end()));
        assertThat(RangeHeader.parse(range.rangeHeader()).orElseThrow().resolve(object.length))
                .containsExactly(range);
        return range;
    }
}
