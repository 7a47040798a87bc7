package org.needletail.common.conf;

import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** How an erasure-coded policy cuts and codes its objects. */
public record ErasureScheme(String type, int dataFragments, int parityFragments, int segmentSize) {
    public static final int MAX_SEGMENT_SIZE = 64 << 20;

    private static final Pattern DESCRIPTION = Pattern.compile("(\\w+) (\\d{1,3})\\+(\\d{1,3})");

    /** Reads what an archive records about itself. */
    public static Optional<ErasureScheme> parse(String description, long segmentSize) {
        Matcher parts = DESCRIPTION.matcher(description);
        if (!parts.matches() || segmentSize < 1 || segmentSize > MAX_SEGMENT_SIZE) {
            return Optional.empty();
        }
        return Optional.of(new ErasureScheme(
                parts.group(1), Integer.parseInt(parts.group(2)), Integer.parseInt(parts.group(3)), (int) segmentSize));
    }

    public int totalFragments() {
        return dataFragments + parityFragments;
    }

    /** As stored with each archive, such as {@code isa_l_rs_vand 4+2}. */
    public String description() {
        return type + " " + dataFragments + "+" + parityFragments;
    }

    @Override
    public String toString() {
        return description() + " in segments of " + segmentSize + " bytes";
    }
}
