package org.needletail.proxy.pipeline;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.needletail.common.Text;
import org.needletail.transport.HttpError;

/** The {@code Accept} header. */
public final class Accept {
    private static final Pattern MEDIA_RANGE = Pattern.compile("[^\\s/;]++/[^\\s/;]++");

    private record Choice(String range, double quality) {
        boolean covers(String type) {
            return range.equals("*/*")
                    || range.equals(type)
                    || (range.endsWith("/*") && type.startsWith(range.substring(0, range.length() - 1)));
        }
    }

    private Accept() {}

    /** The offer that the client likes best; the first if it does not say. Answers 400 to a malformed header. */
    public static Optional<String> bestMatch(String header, List<String> offers) {
        if (header.isBlank()) {
            return Optional.of(offers.getFirst());
        }
        return Text.splitCommas(header).stream()
                .map(Accept::parse)
                .sorted(Comparator.comparingDouble(Choice::quality)
                        .reversed()
                        .thenComparing(choice -> choice.range.contains("*")))
                .flatMap(choice -> offers.stream().filter(choice::covers))
                .findFirst();
    }

    private static Choice parse(String item) {
        List<String> parts =
                Arrays.stream(item.split(";", -1)).map(String::strip).toList();
        List<String> qualities =
                parts.stream().skip(1).filter(part -> part.startsWith("q=")).toList();
        // Java's own HTTP client sends a bare asterisk by default.
        String range = parts.getFirst().equals("*") ? "*/*" : Text.lowerAscii(parts.getFirst());
        if (!MEDIA_RANGE.matcher(range).matches()
                || qualities.size() > 1
                || !qualities.stream().allMatch(q -> q.matches("q=(\\d++\\.?\\d*+|\\.\\d++)"))) {
            throw HttpError.html(400, "Invalid Accept header");
        }
        return new Choice(
                range,
                qualities.isEmpty()
                        ? 1
                        : Double.parseDouble(qualities.getFirst().substring(2)));
    }
}
