package org.needletail.lifepoints.timeline;

import static java.util.Objects.requireNonNull;

import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.DateTimeParseException;
import java.time.format.ResolverStyle;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.needletail.common.Text;

/** What stands between a lifepoint's brackets: an HTTP date, or an age that becomes one before it is stored. */
public final class Dates {
    private static final Pattern WEEKDAY = Pattern.compile("^(?i:mon|tue|wed|thu|fri|sat|sun)[a-z]*+,?\\s*+");
    private static final Pattern AGE = Pattern.compile("\\[\\s*+\\+(\\d{1,9})([smhdwy])\\s*+]");
    private static final Map<String, Long> SECONDS =
            Map.of("s", 1L, "m", 60L, "h", 3600L, "d", 86_400L, "w", 7 * 86_400L, "y", 365 * 86_400L);
    private static final Instant LATEST = Instant.parse("9999-12-31T23:59:59Z");
    private static final DateTimeFormatter WRITTEN = DateTimeFormatter.ofPattern(
                    "EEE, dd MMM uuuu HH:mm:ss 'GMT'", Locale.US)
            .withZone(ZoneOffset.UTC);

    /** HTTP's three forms, after the weekday. */
    private static final List<DateTimeFormatter> READ = Stream.of(
                    "d MMM uuuu HH:mm:ss 'GMT'", "d-MMM-uu HH:mm:ss 'GMT'", "MMM d HH:mm:ss uuuu")
            .map(form -> new DateTimeFormatterBuilder()
                    .parseCaseInsensitive()
                    .appendPattern(form)
                    .toFormatter(Locale.US)
                    .withResolverStyle(ResolverStyle.STRICT))
            .toList();

    private Dates() {}

    /** The weekday is not checked. */
    static Optional<Instant> parse(String text) {
        String date = WEEKDAY.matcher(String.join(" ", Text.splitWords(text)))
                .replaceFirst("")
                .replace("UTC", "GMT");
        for (DateTimeFormatter form : READ) {
            try {
                return Optional.of(LocalDateTime.parse(date, form).toInstant(ZoneOffset.UTC))
                        .filter(time -> !time.isAfter(LATEST));
            } catch (DateTimeParseException otherForm) {
                // The next may fit.
            }
        }
        return Optional.empty();
    }

    public static String format(Instant time) {
        return WRITTEN.format(time);
    }

    /** Turns each age, such as {@code [+30d]}, into the date at which something made now will have reached it. */
    public static String resolveAges(String lifepoints, Instant now) {
        long start = now.getEpochSecond() + (now.getNano() > 0 ? 1 : 0);
        return AGE.matcher(lifepoints).replaceAll(age -> {
            long end = start + Long.parseLong(age.group(1)) * requireNonNull(SECONDS.get(age.group(2)));
            return "[" + format(Instant.ofEpochSecond(Math.min(end, LATEST.getEpochSecond()))) + "]";
        });
    }
}
