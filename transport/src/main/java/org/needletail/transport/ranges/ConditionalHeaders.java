package org.needletail.transport.ranges;

import java.util.OptionalInt;
import java.util.OptionalLong;
import org.needletail.common.Text;
import org.needletail.transport.Headers;
import org.needletail.transport.Http;

/** The conditional headers of a GET or HEAD, weighed in Swift's order. */
public final class ConditionalHeaders {
    private ConditionalHeaders() {}

    /** 304 or 412 if a condition decides the answer. */
    public static OptionalInt evaluate(Headers request, String etag, OptionalLong lastModified) {
        if (matches(request.get(Http.IF_NONE_MATCH, ""), etag)) {
            return OptionalInt.of(304);
        }
        String ifMatch = request.get(Http.IF_MATCH, "");
        if (!ifMatch.isBlank() && !matches(ifMatch, etag)) {
            return OptionalInt.of(412);
        }
        if (lastModified.isPresent()) {
            long modified = lastModified.getAsLong();
            if (modified <= Http.parseDate(request.get(Http.IF_MODIFIED_SINCE)).orElse(Long.MIN_VALUE)) {
                return OptionalInt.of(304);
            }
            if (modified > Http.parseDate(request.get(Http.IF_UNMODIFIED_SINCE)).orElse(Long.MAX_VALUE)) {
                return OptionalInt.of(412);
            }
        }
        return OptionalInt.empty();
    }

    /** Whether a list of entity tags holds this one, or {@code *}. */
    public static boolean matches(String tags, String etag) {
        return Text.splitCommas(tags).stream()
                .map(Http::unquoteEtag)
                .anyMatch(tag -> tag.equals("*") || tag.equals(Http.unquoteEtag(etag)));
    }

    /** Whether a list of entity tags holds {@code *}. */
    public static boolean matchesAnything(String tags) {
        return matches(tags, "*");
    }
}
