package org.needletail.gateway.workers;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Json;
import org.needletail.common.conf.ConfigException;
import org.needletail.gateway.pipe.Message;

/** What each worker is told first: the driver's config and secrets, as they were when the workers last restarted. */
final class WorkerSetup {
    private final Message message;
    private final List<String> secrets = new ArrayList<>();

    WorkerSetup(DriverConf conf) {
        ObjectNode fields = Message.newFields();
        fields.set("config", read(conf.config()));
        fields.set("secrets", read(conf.secrets()));
        message = new Message(fields, new byte[0]);
        collect(fields.path("secrets"));
        secrets.sort(Comparator.comparingInt(String::length).reversed());
    }

    private static JsonNode read(@Nullable Path file) {
        if (file == null) {
            return Message.newFields();
        }
        try {
            return Json.read(Files.readAllBytes(file))
                    .filter(JsonNode::isObject)
                    .orElseThrow(
                            () -> new ConfigException(file + " is not a JSON object; write {\"name\": \"value\"}"));
        } catch (IOException e) {
            throw new ConfigException(file + " cannot be read; create it, or let this user read it", e);
        }
    }

    private void collect(JsonNode value) {
        value.forEach(this::collect);
        if (value.isTextual() || value.isNumber()) {
            // Also as a driver would print it within JSON.
            String quoted = Json.writeString(value.asText());
            Stream.concat(value.asText().lines(), Stream.of(quoted.substring(1, quoted.length() - 1)))
                    .filter(secret -> !secret.isBlank())
                    .forEach(secrets::add);
        }
    }

    Message message() {
        return message;
    }

    /** For whatever a driver says. */
    String withoutSecrets(String text) {
        String clean = text;
        for (String secret : secrets) {
            clean = clean.replace(secret, "[secret]");
        }
        return clean.replaceAll("\\p{Cntrl}", " ");
    }
}
