package org.needletail.it.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.needletail.common.Json;
import org.needletail.common.Text;
import org.needletail.proxy.bulk.Bulk;
import org.needletail.testkit.Tar;
import org.needletail.transport.Handler;
import org.needletail.transport.Http;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/** An archive always gets a report, which counts the objects stored. Each is whole, in the container, with plain headers. */
final class TarTarget implements FuzzTarget {
    private static final List<String> FORMATS = List.of("tar", "tar.gz", "tar.bz2");
    private static final int RECORD = 512;
    private static final int CHECKSUM_AT = 148;
    private static final int CHECKSUM_LENGTH = 8;
    private static final int MAGIC_AT = 257;

    private final Handler filter;
    private int created;

    TarTarget(Path scratch) throws IOException {
        filter = new Bulk(Inputs.filterContext(scratch, "", this::store));
    }

    @Override
    public List<byte[]> seeds() throws IOException {
        var pax = new Tar().file("./é/" + "long".repeat(30), "two", "SCHILY.xattr.user.meta.a_b", "c", "mtime", "1.5");
        // The library does not write these headers when asked by their names.
        var sparse = new Tar().file("sparse", "ab", "GNU_sparse.size", "9", "GNU_sparse.map", "0,1,8,1");
        var plain = new Tar().file("a", "one").link("b", "a");
        return List.of(
                Inputs.tagged(0, plain.bytes()),
                Inputs.tagged(0, pax.bytes()),
                Inputs.tagged(0, Text.encode(Text.decode(sparse.bytes()).replace("GNU_", "GNU."))),
                Inputs.tagged(1, plain.packed("gz")),
                Inputs.tagged(2, plain.packed("bzip2")));
    }

    private Response store(Request request) {
        if (request.path().equals("/v1/a/c") || request.is("POST")) {
            return Response.of(204);
        }
        assertThat(request.path()).startsWith("/v1/a/c/").doesNotContain("\0").matches(Text::isUtf8);
        request.headers().forEach((name, value) -> {
            assertThat(name).matches("(?s)Content-(Length|Type)|X-Object-Meta-.*");
            assertThat(name + value).doesNotContain("\r", "\n", "\0");
        });
        return Refusals.answer(
                put -> {
                    long length = 0;
                    for (ByteBuf piece = put.body().read();
                            piece != null;
                            piece = put.body().read()) {
                        length += piece.readableBytes();
                        piece.release();
                    }
                    assertThat(put.contentLength()).hasValue(length);
                    created++;
                    return Response.of(201);
                },
                request);
    }

    @Override
    public boolean check(byte[] input) throws IOException {
        String format = FORMATS.get(Inputs.tag(input) % FORMATS.size());
        var body = new Pieces(withChecksums(Inputs.rest(input)), 700);
        Request request = Request.of("PUT", "/v1/a/c")
                .withQuery(Query.parse("extract-archive=" + format))
                .withBody(body);
        request.headers().set(Http.TRANSFER_ENCODING, "chunked").set(Http.ACCEPT, "application/json");
        created = 0;
        JsonNode report;
        try (Response response = filter.handle(request)) {
            report = Json.read(response.body().readAll(1 << 20)).orElseThrow();
        }
        body.requireReleased();
        assertThat(report.path("Number Files Created").asInt(-1)).isEqualTo(created);
        String status = report.path("Response Status").asText();
        assertThat(status).isIn("201 Created", "400 Bad Request");
        return status.startsWith("201");
    }

    /** No mutation would get past a header's checksum. */
    private static byte[] withChecksums(byte[] tar) {
        for (int at = 0; at + RECORD <= tar.length; at += RECORD) {
            if (new String(tar, at + MAGIC_AT, "ustar".length(), ISO_8859_1).equals("ustar")) {
                Arrays.fill(tar, at + CHECKSUM_AT, at + CHECKSUM_AT + CHECKSUM_LENGTH, (byte) ' ');
                int sum = IntStream.range(at, at + RECORD)
                        .map(i -> Byte.toUnsignedInt(tar[i]))
                        .sum();
                ByteBuffer.wrap(tar).put(at + CHECKSUM_AT, Text.encode("%06o\0".formatted(sum)));
            }
        }
        return tar;
    }
}
