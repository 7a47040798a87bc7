package org.needletail.monitor;

import java.util.List;
import java.util.Locale;

/** Quantities as people read them. */
public final class HumanUnits {
    private static final List<String> UNITS = List.of("KiB", "MiB", "GiB", "TiB", "PiB", "EiB");

    private HumanUnits() {}

    /** Such as {@code 1 partition} and {@code 1,024 partitions}. */
    public static String count(long count, String noun) {
        return number(count) + " " + noun + (count == 1 ? "" : "s");
    }

    public static String number(long number) {
        return String.format(Locale.ROOT, "%,d", number);
    }

    public static String bytes(long bytes) {
        int power = (Long.SIZE - 1 - Long.numberOfLeadingZeros(bytes)) / 10;
        return power <= 0
                ? bytes + " B"
                : String.format(Locale.ROOT, "%.1f %s", (double) bytes / (1L << (10 * power)), UNITS.get(power - 1));
    }

    /** How long before {@code now} that was. Both are in seconds since the epoch. */
    public static String ago(long time, long now) {
        return span(Math.max(0, now - time));
    }

    public static String span(long seconds) {
        if (seconds < 120) {
            return seconds + " s";
        }
        return seconds < 7200
                ? seconds / 60 + " min"
                : seconds < 172_800 ? seconds / 3600 + " h" : seconds / 86_400 + " days";
    }
}
