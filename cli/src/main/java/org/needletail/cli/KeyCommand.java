package org.needletail.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Json;
import org.needletail.common.conf.ConfigException;
import org.needletail.monitor.text.Table;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "key",
        description = "Creates, lists and revokes users' keys.",
        footerHeading = "%nExamples:%n",
        footer = {
            "  needletail key create acme:ana --read-only --bucket photos --expires 90d",
            "  needletail key revoke NT7Q2M4XW3ZJ5K6RBVHD"
        })
final class KeyCommand {
    @Command(
            name = "create",
            description = "Gives a user another key, and prints it.",
            footerHeading = "%nExamples:%n",
            footer = "  needletail key create acme:ana --read-only --expires 90d")
    int create(@Parameters(paramLabel = "ACCOUNT:NAME") String user, @Mixin AdminSession session, @Mixin KeyOptions key)
            throws IOException {
        return session.print("POST", "users/" + user + "/keys", key.fields(), KeyOptions::describeNew);
    }

    @Command(
            name = "list",
            description = "Lists the keys, without their secrets.",
            footerHeading = "%nExamples:%n",
            footer = "  needletail key list acme:ana")
    int list(
            @Parameters(arity = "0..1", paramLabel = "ACCOUNT:NAME") @Nullable String only, @Mixin AdminSession session)
            throws IOException {
        List<JsonNode> users = session.call("GET", "users", Map.of())
                .valueStream()
                .filter(user -> only == null || only.equals(user.path("user").asText()))
                .toList();
        if (only != null && users.isEmpty()) {
            throw new ConfigException("there is no user " + only);
        }
        ArrayNode keys = JsonNodeFactory.instance.arrayNode();
        users.forEach(user ->
                user.path("keys").forEach(key -> keys.add(((ObjectNode) key).set("user", user.path("user")))));
        var table = new Table("ACCESS KEY", "USER", "CREATED", "EXPIRES", "MAY", "BUCKETS");
        keys.forEach(key -> table.add(
                key.path("access_key").asText(),
                key.path("user").asText(),
                timeIn(key.path("created")),
                timeIn(key.path("expires")),
                key.path("read_only").asBoolean() ? "read" : "read, write",
                key.path("buckets").isEmpty()
                        ? "all"
                        : key.path("buckets")
                                .valueStream()
                                .map(JsonNode::asText)
                                .collect(Collectors.joining(", "))));
        System.out.println(session.json ? Json.writeString(keys) : table);
        return 0;
    }

    private static @Nullable Instant timeIn(JsonNode seconds) {
        return seconds.isNumber() ? Instant.ofEpochSecond(seconds.asLong()) : null;
    }

    @Command(
            name = "revoke",
            description = "Ends a key and its tokens on every proxy.",
            footerHeading = "%nExamples:%n",
            footer = "  needletail key revoke NT7Q2M4XW3ZJ5K6RBVHD")
    int revoke(@Parameters(paramLabel = "ACCESS_KEY") String accessKey, @Mixin AdminSession session)
            throws IOException {
        return session.print("DELETE", "keys/" + accessKey, Map.of(), _ -> accessKey + " is revoked.");
    }
}
