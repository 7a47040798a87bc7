package org.needletail.gateway.drivers;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.needletail.gateway.web.WebCall;

/** A driver's {@code config} and {@code secrets}. */
record DriverSettings(JsonNode config, JsonNode secrets) {
    /** The gateway ends a worker that takes too long, so this is only for one that outlives it. */
    static final Duration TIMEOUT = Duration.ofMinutes(30);

    String setting(String name) throws IOException {
        return require(config, "config", name);
    }

    String secret(String name) throws IOException {
        return require(secrets, "secrets", name);
    }

    URI address(String name) throws IOException {
        return WebCall.address(setting(name))
                .orElseThrow(() -> new IOException("\"" + name + "\" in its config is no http:// or https:// address"));
    }

    /** Never created here: a disk that is not mounted must not look like an empty copy. */
    Path folder() throws IOException {
        return requireFolder(Path.of(setting("folder")).toAbsolutePath().normalize());
    }

    static Path requireFolder(Path folder) throws IOException {
        if (!Files.isDirectory(folder)) {
            throw new IOException(folder + " is not a folder; create it, or mount its disk");
        }
        return folder;
    }

    private static String require(JsonNode values, String file, String name) throws IOException {
        if (!values.path(name).isTextual() || values.path(name).asText().isEmpty()) {
            throw new IOException("its " + file + " file lacks \"" + name + "\"; add that, as a string");
        }
        return values.path(name).asText();
    }
}
