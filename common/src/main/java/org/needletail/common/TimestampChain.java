package org.needletail.common;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/**
 * Several timestamps in one string: the first in full, each later one as a signed hex difference in ticks. Names of
 * {@code .meta} files and listing rows use it.
 */
public final class TimestampChain {
    private static final Pattern BEFORE_SIGN = Pattern.compile("(?=[+-])");

    private TimestampChain() {}

    public static String encode(Timestamp first, Timestamp... later) {
        var text = new StringBuilder(first.normal());
        if (first.offset() != 0) {
            text.append('_').append(Long.toHexString(first.offset()));
        }
        Timestamp previous = first;
        for (Timestamp next : later) {
            long difference = next.ticks() - previous.ticks();
            text.append(difference < 0 ? '-' : '+').append(Long.toHexString(Math.abs(difference)));
            previous = next;
        }
        return text.toString();
    }

    /** The timestamps that are spelled out, at least one; or throws {@link IllegalArgumentException}. */
    public static List<Timestamp> decode(String text) {
        if (text.indexOf('+') < 0 && text.indexOf('-') < 0) {
            return List.of(Timestamp.parse(text));
        }
        List<Timestamp> chain = new ArrayList<>(3);
        for (String part : BEFORE_SIGN.split(text, 3)) {
            if (chain.isEmpty()) {
                chain.add(Timestamp.parse(part));
            } else {
                long difference = Long.parseLong(part, 16);
                // With no difference it is the same stamp, offset included.
                chain.add(
                        difference == 0
                                ? chain.getLast()
                                : new Timestamp(chain.getLast().ticks() + difference, 0));
            }
        }
        return chain;
    }
}
