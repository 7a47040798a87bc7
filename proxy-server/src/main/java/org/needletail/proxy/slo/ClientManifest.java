package org.needletail.proxy.slo;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Json;
import org.needletail.common.Text;
import org.needletail.proxy.pipeline.ApiPath;
import org.needletail.proxy.spool.Spool;
import org.needletail.proxy.spool.SpoolException;
import org.needletail.transport.HttpError;
import org.needletail.transport.ranges.RangeHeader;

/** A client's manifest, well formed but not yet held against its segments. Both maps are by index. */
record ClientManifest(Map<Integer, SegmentSpec> claims, Map<Integer, Segment.Inline> inline) {
    private static final Set<String> OBJECT_KEYS = Set.of("path", "etag", "size_bytes", "range");
    private static final Pattern BASE64 = Pattern.compile("[A-Za-z0-9+/]*+={0,2}");
    private static final String TOO_SMALL = "too small; each segment must be at least 1 byte.";
    private static final int MAX_FAULTS = 1000;

    /** Answers 400, with a line for each entry that is malformed, or 413 for too many segments. */
    static ClientManifest parse(InputStream json, ApiPath manifest, SloSettings settings, Spool spool)
            throws SpoolException {
        var draft = new ClientManifest(new LinkedHashMap<>(), new HashMap<>());
        List<String> faults = new ArrayList<>();
        try (var entries = new ClientManifestParser(json)) {
            boolean onlyData = entries.hasNext();
            for (int index = 0; entries.hasNext() && faults.size() < MAX_FAULTS; index++) {
                JsonNode entry = entries.next();
                onlyData &= entry.has("data");
                try {
                    draft.add(index, entry, !entries.hasNext(), manifest, spool);
                } catch (Malformed e) {
                    faults.add("Index " + index + ": " + e.getMessage());
                }
                requireAtMost(settings.maxSegments(), draft.claims.size(), "object-backed");
                requireAtMost(settings.maxInlineSegments(), draft.inline.size(), "inline data");
            }
            if (onlyData && !entries.hasNext()) {
                faults.add("Inline data segments require at least one object-backed segment.");
            }
        } catch (SpoolException e) {
            throw e;
        } catch (IOException malformed) {
            throw HttpError.html(400, "Manifest must be valid JSON.\n");
        }
        if (!faults.isEmpty()) {
            throw new HttpError(400, String.join("\n", faults) + "\n");
        }
        return draft;
    }

    private static void requireAtMost(int limit, int count, String kind) {
        if (count > limit) {
            throw new HttpError(413, "Number of " + kind + " segments must be <= " + limit);
        }
    }

    int size() {
        return claims.size() + inline.size();
    }

    private void add(int index, JsonNode entry, boolean isLast, ApiPath manifest, Spool spool)
            throws Malformed, IOException {
        require(entry.isObject(), "not a JSON object");
        require(entry.has("data") || entry.has("path"), "expected keys to include one of 'data' or 'path'");
        Set<String> allowed = entry.has("data") ? Set.of("data") : OBJECT_KEYS;
        String extra = entry.propertyStream()
                .map(Map.Entry::getKey)
                .filter(key -> !allowed.contains(key))
                .sorted()
                .map(Json::writeString)
                .collect(Collectors.joining(", "));
        require(extra.isEmpty(), "extraneous keys " + extra);
        if (entry.has("data")) {
            inline.put(index, data(entry.path("data"), spool));
        } else {
            claims.put(index, claim(entry, isLast, manifest));
        }
    }

    private static Segment.Inline data(JsonNode data, Spool spool) throws Malformed, IOException {
        String text = data.asText();
        require(
                data.isTextual()
                        && text.length() % 4 == 0
                        && BASE64.matcher(text).matches(),
                "data must be valid base64");
        require(!text.isEmpty(), TOO_SMALL);
        return Segment.Inline.keep(spool, out -> out.write(Base64.getDecoder().decode(text)));
    }

    private static SegmentSpec claim(JsonNode entry, boolean isLast, ApiPath manifest) throws Malformed {
        require(entry.path("path").isTextual(), "\"path\" must be a string");
        require(
                !entry.hasNonNull("etag") || entry.path("etag").isTextual(),
                "\"etag\" must be a string or null (if provided)");
        String name = entry.path("path").asText();
        ApiPath path = Segment.Stored.resolve(name, manifest)
                .orElseThrow(() ->
                        new Malformed("path does not refer to an object. Path must be of the form /container/object."));
        Long size = entry.hasNonNull("size_bytes") ? size(entry.path("size_bytes")) : null;
        require(size == null || size > 0 || isLast, TOO_SMALL);
        require(!path.equals(manifest), "manifest must not include itself as a segment");
        String range = entry.path("range").isContainerNode()
                ? "?"
                : entry.path("range").asText("");
        return new SegmentSpec(
                name, path, entry.path("etag").textValue(), size, range.isEmpty() ? null : range(range, size));
    }

    private static long size(JsonNode size) throws Malformed {
        return size.isNumber() && size.canConvertToLong()
                ? size.asLong()
                : Text.parseLong(size.asText()).orElseThrow(() -> new Malformed("invalid size_bytes"));
    }

    private static RangeHeader range(String text, @Nullable Long size) throws Malformed {
        RangeHeader range = RangeHeader.parse("bytes=" + text).orElseThrow(() -> new Malformed("invalid range"));
        require(range.specs().size() == 1, "multiple ranges (only one allowed)");
        require(size == null || !range.resolve(size).isEmpty(), "unsatisfiable range");
        return range;
    }

    private static void require(boolean holds, String fault) throws Malformed {
        if (!holds) {
            throw new Malformed(fault);
        }
    }

    private static final class Malformed extends Exception {
        Malformed(String fault) {
            super(fault, null, false, false);
        }
    }
}
