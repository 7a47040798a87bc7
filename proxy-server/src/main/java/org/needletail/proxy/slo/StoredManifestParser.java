package org.needletail.proxy.slo;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.needletail.common.ManifestSize;
import org.needletail.common.Text;
import org.needletail.proxy.spool.Spool;
import org.needletail.transport.stream.Body;
import org.needletail.transport.stream.BodyInputStream;
import org.needletail.transport.stream.ByteRange;

/** Reads a stored manifest as it streams in, and keeps in memory only what is needed to fetch its segments. */
final class StoredManifestParser {
    private static final ObjectMapper MAPPER = new ObjectMapper();
    private static final Pattern RANGE = Pattern.compile("(\\d{1,18})-(\\d{1,18})");

    private StoredManifestParser() {}

    static List<Segment> read(Body body, int maxBytes, @Nullable Spool inline) throws IOException {
        try (var bytes = new BodyInputStream(body);
                JsonParser parser = MAPPER.createParser(bytes)) {
            require(parser.nextToken() == JsonToken.START_ARRAY, "is not a JSON list");
            List<Segment> segments = new ArrayList<>();
            while (parser.nextToken() != JsonToken.END_ARRAY) {
                require(parser.isExpectedStartObjectToken(), "has an entry that is not a JSON object");
                entry(parser, inline).ifPresent(segments::add);
                require(parser.currentLocation().getByteOffset() <= maxBytes, "is too large");
            }
            require(parser.nextToken() == null, "goes on after its list");
            return segments;
        } catch (IllegalArgumentException e) {
            throw new IOException("a stored manifest has impossible data, which is not base64", e);
        }
    }

    private static Optional<Segment> entry(JsonParser parser, @Nullable Spool inline) throws IOException {
        Map<String, String> fields = new HashMap<>();
        boolean isInline = false;
        Segment data = null;
        for (String key = parser.nextFieldName(); key != null; key = parser.nextFieldName()) {
            parser.nextToken();
            if (key.equals("data")) {
                isInline = true;
                data = inline == null ? null : Segment.Inline.keep(inline, parser::readBinaryValue);
            } else {
                fields.put(key, parser.getValueAsString(""));
            }
            parser.skipChildren();
        }
        return Optional.ofNullable(isInline ? data : stored(fields));
    }

    private static Segment.Stored stored(Map<String, String> fields) {
        boolean nested = Text.isTrue(fields.getOrDefault("sub_slo", ""));
        long bytes = Text.parseLong(fields.getOrDefault("bytes", "0")).orElse(-1);
        Matcher range = RANGE.matcher(fields.getOrDefault("range", ""));
        return new Segment.Stored(
                fields.getOrDefault("name", ""),
                // Old Swift recorded a nested manifest's own length, and the whole's in its content type.
                nested
                        ? ManifestSize.in(fields.getOrDefault("content_type", ""))
                                .orElse(bytes)
                        : bytes,
                fields.getOrDefault("hash", ""),
                "",
                "",
                range.matches()
                        ? new ByteRange(Long.parseLong(range.group(1)), Long.parseLong(range.group(2)) + 1)
                        : null,
                nested);
    }

    private static void require(boolean holds, String fault) throws IOException {
        if (!holds) {
            throw new IOException("a stored manifest " + fault);
        }
    }
}
