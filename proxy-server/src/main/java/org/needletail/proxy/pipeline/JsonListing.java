package org.needletail.proxy.pipeline;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.needletail.common.Json;
import org.needletail.node.server.Backend;
import org.needletail.transport.Http;
import org.needletail.transport.Response;
import org.needletail.transport.stream.Body;

/** One page of a listing, in the JSON that the core gives. */
public final class JsonListing {
    /** On a response whose entries have no other format. */
    public static final String JSON_ONLY = Backend.PREFIX + "Json-Only";

    private static final int MAX_PAGE = 256 << 20;

    private JsonListing() {}

    /** Reads and closes a successful response. */
    public static List<ObjectNode> entries(Response response) throws IOException {
        return parse(bytes(response));
    }

    /** The response with these entries in place of its body, which must be closed already. */
    public static Response with(Response response, List<ObjectNode> entries) {
        byte[] json = Json.write(entries);
        return response.withBody(Body.of(json)).header(Http.CONTENT_LENGTH, Integer.toString(json.length));
    }

    /** Changes each entry of a 200 in place. Most pages lack the ASCII {@code clue}, and are spared the parsing. */
    public static Response rewrite(Response response, String clue, Consumer<ObjectNode> change) throws IOException {
        if (response.status() != 200) {
            return response;
        }
        byte[] json = bytes(response);
        if (!new String(json, ISO_8859_1).contains(clue)) {
            return response.withBody(Body.of(json));
        }
        List<ObjectNode> entries = parse(json);
        entries.forEach(change);
        return with(response, entries);
    }

    private static byte[] bytes(Response response) throws IOException {
        try (response) {
            return response.body().readAll(MAX_PAGE);
        }
    }

    private static List<ObjectNode> parse(byte[] json) throws IOException {
        List<ObjectNode> entries = new ArrayList<>();
        if (json.length > 0) {
            for (JsonNode entry : Json.read(json).orElseThrow(() -> new IOException("a listing is not JSON"))) {
                entries.add((ObjectNode) entry);
            }
        }
        return entries;
    }
}
