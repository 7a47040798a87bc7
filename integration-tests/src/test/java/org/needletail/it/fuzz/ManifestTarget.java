package org.needletail.it.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.needletail.common.Md5;
import org.needletail.common.Text;
import org.needletail.diskfile.MetadataKeys;
import org.needletail.proxy.slo.StaticLargeObjects;
import org.needletail.transport.Handler;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;
import org.needletail.transport.Query;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

/**
 * A client's manifest gets a 201 or a 4xx, and one that is taken downloads whole and can be sent again. A stored one
 * that is damaged fails as a read does. Every object but the manifest exists, and holds its own name.
 */
final class ManifestTarget implements FuzzTarget {
    private static final String PATH = "/v1/a/c/manifest";
    private static final int SENT = 0;
    private static final int STORED = 1;

    private final Handler filter;
    private byte[] stored;

    ManifestTarget(Path scratch) throws IOException {
        filter = new StaticLargeObjects(Inputs.filterContext(scratch, "rate_limit_segments_per_sec = 0", this::store));
    }

    @Override
    public List<byte[]> seeds() {
        String etag = Md5.hex(Text.encode("/v1/a/c/s"));
        return List.of(
                Inputs.tagged(SENT, Text.encode("""
                        [{"path": "/c/s", "etag": "%s", "size_bytes": 9}, {"data": "AAE="},
                         {"path": "c/\\u00e9", "range": "-3", "etag": null, "size_bytes": "10"}]""".formatted(etag))),
                Inputs.tagged(STORED, Text.encode("""
                        [{"name": "/c/s", "hash": "%s", "bytes": 9, "range": "1-2", "sub_slo": false,
                          "content_type": "a/b; swift_bytes=9"}, {"data": "AAE="}]""".formatted(etag))));
    }

    private Response store(Request request) throws IOException {
        if (request.is("PUT")) {
            assertThat(request.path()).isEqualTo(PATH);
            stored = request.body().readAll(Integer.MAX_VALUE);
            return Response.of(201);
        }
        if (request.path().equals(PATH)) {
            return Response.of(200, Response.JSON, stored).header(MetadataKeys.STATIC_LARGE_OBJECT, "True");
        }
        assertThat(request.path()).startsWith("/v1/a/");
        byte[] content = Text.encode(request.path());
        return RangeTarget.serve(request, new Headers().set(Http.ETAG, Md5.hex(content)), "", content);
    }

    @Override
    public boolean check(byte[] input) throws IOException {
        if (Inputs.tag(input) % 2 == STORED) {
            stored = Inputs.rest(input);
            try {
                return download() == 200;
            } catch (IOException refused) {
                return false;
            }
        }
        Optional<String> etag = put(Inputs.rest(input));
        if (etag.isPresent()) {
            assertThat(download()).isEqualTo(200);
            try (Response raw = filter.handle(request("GET", "multipart-manifest=get&format=raw"))) {
                assertThat(put(raw.body().readAll(Integer.MAX_VALUE))).isEqualTo(etag);
            }
        }
        return etag.isPresent();
    }

    private Optional<String> put(byte[] manifest) {
        stored = null;
        try (Response response =
                Refusals.answer(filter, request("PUT", "multipart-manifest=put").withBody(manifest))) {
            assertThat(response.status()).isIn(201, 400, 413);
            assertThat(stored != null).isEqualTo(response.isSuccess());
            return response.isSuccess() ? Optional.of(response.headers().get(Http.ETAG)) : Optional.empty();
        }
    }

    private int download() throws IOException {
        try (Response response = filter.handle(request("GET", ""))) {
            int length = response.body().readAll(Integer.MAX_VALUE).length;
            assertThat(response.headers().number(Http.CONTENT_LENGTH)).hasValue(length);
            return response.status();
        }
    }

    private static Request request(String method, String query) {
        return Request.of(method, PATH).withQuery(Query.parse(query));
    }
}
