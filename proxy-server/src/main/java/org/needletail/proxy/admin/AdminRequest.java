package org.needletail.proxy.admin;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.needletail.common.Json;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;

/** The JSON object in a request's body. A field that is unknown or of the wrong type is 400. */
record AdminRequest(JsonNode fields) {
    private static final int MAX_BYTES = 64 << 10;

    static AdminRequest of(Request request, String... known) throws IOException {
        byte[] body = request.body().readAll(MAX_BYTES);
        JsonNode fields = Json.read(body.length == 0 ? Text.encode("{}") : body)
                .filter(JsonNode::isObject)
                .orElseThrow(() -> new HttpError(400, "The body must be a JSON object."));
        fields.forEachEntry((name, _) -> {
            if (!List.of(known).contains(name)) {
                throw new HttpError(
                        400, "The field " + Urls.quote(name) + " is not known; use " + String.join(", ", known) + ".");
            }
        });
        return new AdminRequest(fields);
    }

    /** Empty if it is missing or null. */
    private Optional<JsonNode> find(String name, Predicate<JsonNode> fits, String kind) {
        Optional<JsonNode> value = Optional.ofNullable(fields.get(name)).filter(given -> !given.isNull());
        if (value.filter(fits.negate()).isPresent()) {
            throw new HttpError(400, name + " must be " + kind + ".");
        }
        return value;
    }

    Optional<String> text(String name, String form, String kind) {
        return find(name, value -> value.isTextual() && value.asText().matches(form), kind)
                .map(JsonNode::asText);
    }

    Optional<Boolean> flag(String name) {
        return find(name, JsonNode::isBoolean, "true or false").map(JsonNode::asBoolean);
    }

    Optional<Long> count(String name) {
        return find(
                        name,
                        value -> value.isIntegralNumber() && value.canConvertToLong() && value.asLong() >= 0,
                        "a whole number, from 0 on")
                .map(JsonNode::asLong);
    }

    List<String> names(String name) {
        return find(
                        name,
                        list -> list.isArray()
                                && list.valueStream()
                                        .allMatch(value -> value.isTextual()
                                                && value.asText().matches("[^/\\p{Cc}]{1,256}")),
                        "a list of names without slashes")
                .stream()
                .flatMap(JsonNode::valueStream)
                .map(JsonNode::asText)
                .toList();
    }
}
