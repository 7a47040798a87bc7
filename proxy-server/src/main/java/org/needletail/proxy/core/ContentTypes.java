package org.needletail.proxy.core;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.net.URLConnection;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.StringTokenizer;
import org.needletail.common.ObjectName;
import org.needletail.common.Text;
import org.needletail.proxy.pipeline.Authorizer;
import org.needletail.proxy.pipeline.SloHeaders;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.slf4j.LoggerFactory;

/** An object's content type: the one that was sent, or a guess from its name. */
public final class ContentTypes {
    private static final Path SYSTEM_TABLE = Path.of("/etc/mime.types");

    private final Map<String, String> byExtension = new HashMap<>();

    /** Swift goes by the host's table too, so that both guess alike on one host. Java's own fills the gaps. */
    public ContentTypes() {
        try {
            for (String line :
                    Files.exists(SYSTEM_TABLE) ? Files.readAllLines(SYSTEM_TABLE, ISO_8859_1) : List.<String>of()) {
                var words = new StringTokenizer(line.startsWith("#") ? "" : line);
                String type = words.hasMoreTokens() ? words.nextToken() : "";
                while (words.hasMoreTokens()) {
                    byExtension.put(words.nextToken(), type);
                }
            }
        } catch (IOException e) {
            LoggerFactory.getLogger(ContentTypes.class)
                    .warn("Guessing content types without {}: {}", SYSTEM_TABLE, e.toString());
        }
    }

    String forUpload(Request request, ObjectName name) {
        String sent = request.headers().get(Http.CONTENT_TYPE, "");
        if (sent.isEmpty() || request.headers().isTrue("X-Detect-Content-Type")) {
            return guess(name.object());
        }
        // A manifest's size, and the mark of a deleted version, are parameters that only the proxy may add.
        if (!Authorizer.isTrusted(request) && !request.headers().has(SloHeaders.SIZE)) {
            check(sent);
        }
        return sent;
    }

    /** Answers 400 unless a client may send this type. */
    public static void check(String sent) {
        if (!Text.isUtf8(sent) || sent.indexOf('\0') >= 0) {
            throw new HttpError(400, "Invalid Content-Type");
        }
        if (Arrays.stream(sent.split(";", -1))
                .skip(1)
                .anyMatch(parameter -> parameter.strip().startsWith("swift_"))) {
            throw new HttpError(400, "Invalid Content-Type, swift_* is not a valid parameter name.");
        }
    }

    public String guess(String name) {
        int dot = name.lastIndexOf('.');
        if (dot <= name.lastIndexOf('/') + 1) {
            return "application/octet-stream";
        }
        String extension = Text.lowerAscii(name.substring(dot + 1));
        return Optional.ofNullable(byExtension.get(extension))
                .or(() -> Optional.ofNullable(URLConnection.guessContentTypeFromName("name." + extension)))
                .orElse("application/octet-stream");
    }
}
