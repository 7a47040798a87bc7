package org.needletail.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfigException;
import picocli.CommandLine.Option;

/** What a new key may do, and until when. */
final class KeyOptions {
    @Option(
            names = "--expires",
            paramLabel = "WHEN",
            description = "After so many days or hours, as 90d or 12h, or at the start of a day in UTC, as 2030-01-31.")
    @Nullable
    String expires;

    @Option(names = "--read-only", description = "It changes nothing.")
    boolean readOnly;

    @Option(names = "--bucket", paramLabel = "NAME", description = "It reaches only the buckets that are named so.")
    List<String> buckets = new ArrayList<>();

    Map<String, Object> fields() {
        Map<String, Object> fields = new HashMap<>(Map.of("read_only", readOnly, "buckets", buckets));
        if (expires != null) {
            fields.put("expires", timeOf(expires).getEpochSecond());
        }
        return fields;
    }

    private static Instant timeOf(String text) {
        try {
            return text.matches("(?i)\\d{1,5}[dh]")
                    ? Instant.now().plus(Duration.parse(Text.lowerAscii(text).endsWith("d") ? "P" + text : "PT" + text))
                    : LocalDate.parse(text).atStartOfDay(ZoneOffset.UTC).toInstant();
        } catch (DateTimeException e) {
            throw new ConfigException("--expires takes 90d, 12h or a date such as 2030-01-31", e);
        }
    }

    static String describeNew(JsonNode key) {
        return "user        " + key.path("user").asText() + "\naccess_key  "
                + key.path("access_key").asText() + "\nsecret_key  "
                + key.path("secret_key").asText() + "\nThe secret is shown only this once.";
    }
}
