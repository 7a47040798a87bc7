package org.needletail.common.conf;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.common.Text;

/**
 * Which layouts an object may ask for: {@code [lifepoints]} in {@code swift.conf}.
 *
 * @param minStreamSize an object of this length or less gets replicas in place of an erasure code
 * @param width the most devices that a layout may take
 */
public record LayoutLimits(
        int minReplicas, int maxReplicas, int defaultReplicas, int minParity, long minStreamSize, int width) {
    public static final String SECTION = "lifepoints";
    static final int MAX_WIDTH = 255;

    public static final LayoutLimits DEFAULTS = new LayoutLimits(2, 16, 3, 1, 1 << 20, MAX_WIDTH);

    private static final String REPLICAS = "policy.replicas";
    private static final Pattern BOUND = Pattern.compile("(min|max|default):(\\d{1,3})");

    static LayoutLimits from(Section conf) {
        Map<String, Integer> bounds = new HashMap<>();
        for (String word : Text.splitWords(
                Text.lowerAscii(conf.text(REPLICAS, "")).replace(',', ' ').replaceAll(":\\s++", ":"))) {
            Matcher bound = BOUND.matcher(word);
            if (!bound.matches()) {
                throw conf.problem(REPLICAS, "has '" + word + "'; write it as in min:2 max:16 default:3");
            }
            bounds.put(bound.group(1), Integer.parseInt(bound.group(2)));
        }
        int min = bounds.getOrDefault("min", DEFAULTS.minReplicas);
        int max = bounds.getOrDefault("max", DEFAULTS.maxReplicas);
        int usual = bounds.getOrDefault("default", Math.min(Math.max(DEFAULTS.defaultReplicas, min), max));
        if (min < 1 || usual < min || max < usual || max > MAX_WIDTH) {
            throw conf.problem(
                    REPLICAS,
                    "gives min:" + min + " default:" + usual + " max:" + max
                            + "; they must be in that order, from 1 to " + MAX_WIDTH);
        }
        return new LayoutLimits(
                min,
                max,
                usual,
                conf.integer("ec.minParity", DEFAULTS.minParity, 1, Layout.Coded.MAX_PARITY),
                conf.number("policy.ecMinStreamSize", DEFAULTS.minStreamSize, 0, Long.MAX_VALUE),
                MAX_WIDTH);
    }

    /** The same, for a ring of this many replicas. */
    public LayoutLimits within(int ringWidth) {
        return new LayoutLimits(
                minReplicas, maxReplicas, defaultReplicas, minParity, minStreamSize, Math.min(width, ringWidth));
    }

    /** Why the layout is not allowed, if it is not. */
    public Optional<String> objection(Layout layout) {
        return Optional.ofNullable(
                switch (layout) {
                    case Layout.Replicas(int count)
                    when count < minReplicas || count > maxReplicas ->
                        "this cluster allows " + minReplicas + " to " + maxReplicas + " replicas";
                    case Layout.Coded(int data, int _) when data < 1 -> "an erasure code needs a data fragment";
                    case Layout.Coded(int _, int parity)
                    when parity < minParity || parity > Layout.Coded.MAX_PARITY ->
                        "this cluster allows " + minParity + " to " + Layout.Coded.MAX_PARITY + " parity fragments";
                    default ->
                        layout.width() > width ? "this cluster's layouts take at most " + width + " devices" : null;
                });
    }

    /** What an allowed layout comes to for an object of this length: a small one survives as many losses as replicas. */
    public Layout forLength(Layout layout, long length) {
        return layout instanceof Layout.Coded coded && length <= minStreamSize
                ? new Layout.Replicas(Math.min(width, Math.max(coded.parity() + 1, minReplicas)))
                : layout;
    }
}
