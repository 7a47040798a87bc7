package org.needletail.gateway.pipe;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Optional;

/** JSON on one line, without Jackson's mapper, which takes longer to load than all the rest of a worker. */
final class JsonLine {
    private static final JsonFactory FACTORY = new JsonFactory();

    private JsonLine() {}

    static byte[] write(JsonNode value) throws IOException {
        var line = new ByteArrayOutputStream();
        try (JsonGenerator out = FACTORY.createGenerator(line);
                JsonParser tokens = value.traverse()) {
            tokens.nextToken();
            out.copyCurrentStructure(tokens);
        }
        return line.toByteArray();
    }

    /** Empty unless the line is one JSON value. */
    static Optional<JsonNode> read(byte[] line) {
        try (JsonParser in = FACTORY.createParser(line)) {
            JsonNode value = in.nextToken() == null ? null : valueAt(in);
            return in.nextToken() == null ? Optional.ofNullable(value) : Optional.empty();
        } catch (IOException malformed) {
            return Optional.empty();
        }
    }

    /** The parser limits the depth. */
    private static JsonNode valueAt(JsonParser in) throws IOException {
        JsonNodeFactory nodes = JsonNodeFactory.instance;
        return switch (in.currentToken()) {
            case START_OBJECT -> {
                ObjectNode object = nodes.objectNode();
                for (String name = in.nextFieldName(); name != null; name = in.nextFieldName()) {
                    in.nextToken();
                    object.set(name, valueAt(in));
                }
                yield object;
            }
            case START_ARRAY -> {
                var array = nodes.arrayNode();
                while (in.nextToken() != JsonToken.END_ARRAY) {
                    array.add(valueAt(in));
                }
                yield array;
            }
            case VALUE_STRING -> nodes.textNode(in.getText());
            case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> nodes.numberNode(in.getDoubleValue());
            case VALUE_TRUE, VALUE_FALSE -> nodes.booleanNode(in.getBooleanValue());
            default -> nodes.nullNode();
        };
    }
}
