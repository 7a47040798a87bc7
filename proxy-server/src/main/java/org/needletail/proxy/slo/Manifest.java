package org.needletail.proxy.slo;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.common.Json;
import org.needletail.common.ManifestSize;
import org.needletail.common.Md5;
import org.needletail.common.Text;
import org.needletail.transport.Response;
import org.needletail.transport.ranges.ByteRange;

/** A manifest in Swift's stored form. */
record Manifest(List<Segment> segments) {
    private static final Pattern RANGE = Pattern.compile("(\\d{1,18})-(\\d{1,18})");

    /** Reads and closes a response whose body is a stored manifest. */
    static Manifest read(Response response, Settings settings) throws IOException {
        try (response) {
            JsonNode entries = Json.read(response.body().readAll(settings.maxStoredSize()))
                    .filter(JsonNode::isArray)
                    .orElseThrow(() -> new IOException("a stored manifest is not a JSON list"));
            List<Segment> segments = new ArrayList<>();
            entries.forEach(entry -> segments.add(segment(entry)));
            var manifest = new Manifest(segments);
            if (!manifest.hasLength()) {
                throw new IOException("a stored manifest has a segment with an impossible size, range or data");
            }
            return manifest;
        }
    }

    private boolean hasLength() {
        try {
            return segments.stream().allMatch(segment -> segment.length() >= 0) && length() >= 0;
        } catch (IllegalArgumentException | ArithmeticException notBase64OrTooLong) {
            return false;
        }
    }

    private static Segment segment(JsonNode entry) {
        if (entry.has("data")) {
            return new Segment.Inline(entry.path("data").asText());
        }
        boolean nested = Text.isTrue(entry.path("sub_slo").asText());
        String type = entry.path("content_type").asText();
        long bytes = entry.path("bytes").asLong();
        Matcher range = RANGE.matcher(entry.path("range").asText());
        return new Segment.Stored(
                entry.path("name").asText(),
                // Old Swift recorded a nested manifest's own length, and the whole's in its content type.
                nested ? ManifestSize.in(type).orElse(bytes) : bytes,
                entry.path("hash").asText(),
                type,
                entry.path("last_modified").asText(),
                range.matches()
                        ? new ByteRange(Long.parseLong(range.group(1)), Long.parseLong(range.group(2)) + 1)
                        : null,
                nested);
    }

    /** Throws {@link ArithmeticException} if nesting has multiplied it beyond a long. */
    long length() {
        return segments.stream().mapToLong(Segment::length).reduce(0, Math::addExact);
    }

    String etag() {
        MessageDigest md5 = Md5.start();
        segments.forEach(segment -> md5.update(Text.encode(segment.etagPart())));
        return Md5.finish(md5);
    }

    byte[] asStored() {
        return Json.write(segments.stream().map(Segment::asStored).toList());
    }

    byte[] asSent() {
        return Json.write(segments.stream().map(Segment::asSent).toList());
    }
}
