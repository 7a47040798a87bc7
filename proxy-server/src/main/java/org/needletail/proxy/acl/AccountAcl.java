package org.needletail.proxy.acl;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.needletail.common.Json;
import org.needletail.common.Metadata;
import org.needletail.common.Text;
import org.needletail.transport.Headers;
import org.needletail.transport.HttpError;
import org.needletail.transport.Response;

/** An account's list: a JSON object that gives the groups for each level of access. */
public final class AccountAcl {
    public static final String HEADER = "X-Account-Access-Control";
    public static final String ADMIN = "admin";
    public static final String READ_WRITE = "read-write";
    public static final String READ_ONLY = "read-only";

    private static final String STORED = "X-Account-Sysmeta-Core-Access-Control";

    private final JsonNode levels;

    /** From an account's stored headers. A list that is missing or unreadable names nobody. */
    public AccountAcl(Metadata account) {
        levels = Json.read(account.get(STORED, "")).filter(JsonNode::isObject).orElse(MissingNode.getInstance());
    }

    public boolean grants(String level, Set<String> groups) {
        return levels.path(level).valueStream().anyMatch(group -> groups.contains(group.asText()));
    }

    /** Moves the list that a client sent to where it is stored, or answers 400. */
    public static void store(Headers request) {
        String sent = request.remove(HEADER);
        if (sent == null) {
            return;
        }
        Optional<String> flaw = sent.isEmpty() ? Optional.empty() : flawIn(sent);
        if (flaw.isPresent()) {
            throw new HttpError(Response.of(
                    400,
                    "text/plain; charset=UTF-8",
                    Text.encode(HEADER + " invalid: " + flaw.get() + "\n\nInput: " + sent + "\n")));
        }
        request.set(STORED, sent);
    }

    private static Optional<String> flawIn(String sent) {
        Optional<JsonNode> levels = Json.read(sent).filter(JsonNode::isObject);
        if (levels.isEmpty()) {
            return Optional.of("Syntax error in input ('" + sent + "')");
        }
        for (Map.Entry<String, JsonNode> level : levels.get().properties()) {
            String key = Json.writeString(level.getKey());
            if (!List.of(ADMIN, READ_WRITE, READ_ONLY).contains(level.getKey())) {
                return Optional.of("Key " + key + " not recognized");
            }
            if (!level.getValue().isArray()) {
                return Optional.of("Value for key " + key + " must be a list");
            }
            if (!level.getValue().valueStream().allMatch(JsonNode::isTextual)) {
                return Optional.of("Elements of " + key + " list must be strings");
            }
        }
        return Optional.empty();
    }

    /** Adds the stored list to a response, sorted and without spaces, as clients compare it. */
    public static void show(Headers response) {
        JsonNode levels = new AccountAcl(response).levels;
        if (!levels.isEmpty()) {
            response.set(
                    HEADER,
                    levels.propertyStream()
                            .sorted(Map.Entry.comparingByKey())
                            .map(level -> Json.writeString(level.getKey()) + ":"
                                    + level.getValue()
                                            .valueStream()
                                            .map(Json::writeString)
                                            .collect(Collectors.joining(",", "[", "]")))
                            .collect(Collectors.joining(",", "{", "}")));
        }
    }
}
