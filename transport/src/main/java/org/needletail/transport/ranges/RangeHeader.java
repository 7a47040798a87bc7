package org.needletail.transport.ranges;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;
import org.needletail.transport.stream.ByteRange;

/** A {@code Range} header, before the length of what it applies to is known. */
public record RangeHeader(List<Spec> specs) {
    public static final int MAX_RANGES = 50;
    private static final long BEYOND_ANY_OBJECT = 1L << 50;
    private static final int MAX_OVERLAPS = 2;
    private static final int MAX_UNORDERED = 7;
    private static final Pattern SPEC = Pattern.compile("(\\d*+)-(\\d*+)");

    /** {@code first-last} as written, with -1 for a number that was left out. */
    public record Spec(long first, long last) {
        Optional<ByteRange> within(long length) {
            long start = first < 0 ? Math.max(0, length - last) : first;
            long end = first < 0 || last < 0 || last >= length ? length : last + 1;
            return start < end ? Optional.of(new ByteRange(start, end)) : Optional.empty();
        }
    }

    /** Empty if the header is missing or malformed, in which case HTTP says to ignore it. */
    public static Optional<RangeHeader> parse(@Nullable String header) {
        String text = header == null ? "" : Text.lowerAscii(header.replace(" ", ""));
        if (!text.startsWith("bytes=")) {
            return Optional.empty();
        }
        List<Spec> specs = new ArrayList<>();
        for (String part : text.substring("bytes=".length()).split(",", -1)) {
            Matcher numbers = SPEC.matcher(part);
            if (!numbers.matches()) {
                return Optional.empty();
            }
            var spec = new Spec(number(numbers.group(1)), number(numbers.group(2)));
            if ((spec.first < 0 && spec.last < 0) || (spec.last >= 0 && spec.last < spec.first)) {
                return Optional.empty();
            }
            specs.add(spec);
        }
        return Optional.of(new RangeHeader(specs));
    }

    /** The bytes that will be wanted first, if that is known without the length. For a suffix it is not. */
    public static Optional<ByteRange> firstWanted(@Nullable String header) {
        Spec first = parse(header).map(range -> range.specs.getFirst()).orElse(null);
        if (first == null) {
            return Optional.of(ByteRange.WHOLE);
        }
        long last = first.last < 0 ? BEYOND_ANY_OBJECT : Math.min(first.last, BEYOND_ANY_OBJECT);
        return first.first < 0 ? Optional.empty() : Optional.of(new ByteRange(Math.min(first.first, last), last + 1));
    }

    private static long number(String digits) {
        return digits.isEmpty() ? -1 : Text.parseLong(digits).orElse(Long.MAX_VALUE);
    }

    /** The ranges that exist in this many bytes. None if there are none, or if the set is one made to cause work. */
    public List<ByteRange> resolve(long length) {
        List<ByteRange> ranges =
                specs.stream().flatMap(spec -> spec.within(length).stream()).toList();
        boolean abusive = ranges.size() > MAX_RANGES
                || overlaps(ranges) > MAX_OVERLAPS
                || (ranges.size() > MAX_UNORDERED && !ascending(ranges));
        return abusive ? List.of() : ranges;
    }

    /** Whether it asks for the end of something, which even nothing has. */
    boolean hasSuffix() {
        return specs.stream().anyMatch(spec -> spec.first < 0 && spec.last > 0);
    }

    private static int overlaps(List<ByteRange> ranges) {
        int count = 0;
        for (int i = 0; i < ranges.size(); i++) {
            for (ByteRange other : ranges.subList(0, i)) {
                ByteRange range = ranges.get(i);
                if (range.start() < other.end() && other.start() < range.end() && !range.equals(other)) {
                    count++;
                }
            }
        }
        return count;
    }

    private static boolean ascending(List<ByteRange> ranges) {
        return IntStream.range(1, ranges.size())
                .allMatch(i -> ranges.get(i - 1).start() <= ranges.get(i).start());
    }
}
