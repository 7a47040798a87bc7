package org.needletail.s3.form;

import com.fasterxml.jackson.databind.JsonNode;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.needletail.common.Json;
import org.needletail.common.Metadata;
import org.needletail.common.Text;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;

/** The document with which a form's author limits what it may upload. */
public record PostPolicy(Instant expiration, List<Condition> conditions, long minLength, long maxLength) {
    private static final Set<String> UNCOVERED =
            Set.of("policy", "signature", "x-amz-signature", "awsaccesskeyid", "file");

    /** The field is in lower case. */
    public record Condition(String field, String value, boolean isPrefix) {
        boolean holdsFor(String actual) {
            // A list of types would let a browser choose.
            List<String> values =
                    isPrefix && field.equals("content-type") ? List.of(actual.split(",\\s*", -1)) : List.of(actual);
            return values.stream().allMatch(each -> isPrefix ? each.startsWith(value) : each.equals(value));
        }
    }

    public static PostPolicy parse(String base64) {
        try {
            JsonNode policy = Json.read(Base64.getMimeDecoder().decode(base64))
                    .filter(json -> json.path("conditions").isArray()
                            && !json.path("conditions").isEmpty())
                    .orElseThrow(() -> invalid("it must be JSON with conditions"));
            List<Condition> conditions = new ArrayList<>();
            long min = 0;
            long max = Long.MAX_VALUE;
            for (JsonNode condition : policy.path("conditions")) {
                String test = Text.lowerAscii(condition.path(0).asText());
                if (condition.isObject() && !condition.isEmpty()) {
                    condition.forEachEntry((field, value) ->
                            conditions.add(new Condition(Text.lowerAscii(field), value.asText(), false)));
                } else if (condition.size() == 3 && test.equals("content-length-range")) {
                    min = Math.max(min, length(condition.path(1)));
                    max = Math.min(max, length(condition.path(2)));
                } else if (condition.size() == 3
                        && (test.equals("eq") || test.equals("starts-with"))
                        && condition.path(1).asText().startsWith("$")) {
                    conditions.add(new Condition(
                            Text.lowerAscii(condition.path(1).asText().substring(1)),
                            condition.path(2).asText(),
                            !test.equals("eq")));
                } else {
                    throw invalid("a condition is not known");
                }
            }
            return new PostPolicy(Instant.parse(policy.path("expiration").asText()), conditions, min, max);
        } catch (IllegalArgumentException | DateTimeException e) {
            throw invalid("it must be base64, and have an expiration such as 2030-01-01T00:00:00Z");
        }
    }

    private static long length(JsonNode bound) {
        long length = Text.parseLong(bound.asText()).orElse(-1);
        if (length < 0) {
            throw invalid("content-length-range takes two lengths");
        }
        return length;
    }

    private static S3Error invalid(String cause) {
        return S3Code.InvalidPolicyDocument.error("Invalid Policy: " + cause + ".");
    }

    /** Each condition must hold, and each field must have one. The bucket counts as a field. */
    void check(Metadata fields, Instant now) {
        if (!now.isBefore(expiration)) {
            throw denied("Policy expired.");
        }
        for (Condition condition : conditions) {
            if (!condition.holdsFor(fields.get(condition.field, ""))) {
                throw denied("Policy Condition failed: " + condition.field);
            }
        }
        Set<String> covered = conditions.stream().map(Condition::field).collect(Collectors.toSet());
        fields.asMap().keySet().stream()
                .map(Text::lowerAscii)
                .filter(name -> !covered.contains(name) && !UNCOVERED.contains(name) && !name.startsWith("x-ignore-"))
                .findAny()
                .ifPresent(name -> {
                    throw denied("Extra input fields: " + name);
                });
    }

    private static S3Error denied(String cause) {
        return S3Code.AccessDenied.error("Invalid according to Policy: " + cause);
    }
}
