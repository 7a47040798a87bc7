package org.needletail.proxy.slo;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.io.InputStream;
import org.needletail.transport.HttpError;

/**
 * The entries of a client's manifest, one at a time: the tree of a whole body can be fifty times its size. An {@link
 * IOException} means that it is not JSON.
 */
final class ClientManifestParser implements AutoCloseable {
    private static final ObjectMapper MAPPER = new ObjectMapper();
    /** More than any valid entry has, so one that is cut to this many is still refused. */
    private static final int MAX_KEYS = 16;

    private final JsonParser parser;

    ClientManifestParser(InputStream json) throws IOException {
        parser = MAPPER.createParser(json);
        JsonToken first = parser.nextToken();
        if (first == null) {
            throw new IOException("no value");
        }
        if (first != JsonToken.START_ARRAY) {
            parser.skipChildren();
            requireEnd();
            throw HttpError.html(400, "Manifest must be a list.\n");
        }
        advance();
    }

    boolean hasNext() {
        return parser.hasCurrentToken();
    }

    JsonNode next() throws IOException {
        JsonNode entry = parser.isExpectedStartObjectToken() ? object() : scalar();
        advance();
        return entry;
    }

    private JsonNode object() throws IOException {
        ObjectNode object = MAPPER.createObjectNode();
        for (String key = parser.nextFieldName(); key != null; key = parser.nextFieldName()) {
            parser.nextToken();
            JsonNode value = scalar();
            if (object.size() < MAX_KEYS) {
                object.set(key, value);
            }
        }
        return object;
    }

    /** A list or an object is wrong here whatever it holds, and comes as an empty list. */
    private JsonNode scalar() throws IOException {
        if (parser.currentToken().isScalarValue()) {
            return MAPPER.readTree(parser);
        }
        parser.skipChildren();
        return MAPPER.createArrayNode();
    }

    private void advance() throws IOException {
        if (parser.nextToken() == JsonToken.END_ARRAY) {
            requireEnd();
        }
    }

    private void requireEnd() throws IOException {
        if (parser.nextToken() != null) {
            throw new IOException("more than one value");
        }
    }

    @Override
    public void close() throws IOException {
        parser.close();
    }
}
