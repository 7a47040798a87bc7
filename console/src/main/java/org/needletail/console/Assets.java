package org.needletail.console;

import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.transport.Response;

/** The console's own files, from its jar. */
final class Assets {
    private static final Pattern NAME = Pattern.compile("/[a-z]+\\.(html|css|js|svg)");
    private static final Map<String, String> TYPES =
            Map.of("html", "text/html", "css", "text/css", "js", "text/javascript", "svg", "image/svg+xml");

    private Assets() {}

    static Optional<Response> find(String path) throws IOException {
        Matcher name = NAME.matcher(path.equals("/") ? "/index.html" : path);
        if (!name.matches()) {
            return Optional.empty();
        }
        try (InputStream file = Assets.class.getResourceAsStream("pages" + name.group())) {
            return file == null
                    ? Optional.empty()
                    : Optional.of(Response.of(200, TYPES.get(name.group(1)) + "; charset=utf-8", file.readAllBytes()));
        }
    }
}
