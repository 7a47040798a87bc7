package org.needletail.common;

import java.math.BigDecimal;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Swift's version stamp: a time in ticks of 10 microseconds, and an offset that orders the cluster's own rewrites of
 * one version without overtaking any later client write.
 */
public record Timestamp(long ticks, long offset) implements Comparable<Timestamp> {
    public static final long TICKS_PER_SECOND = 100_000;
    public static final long FIRST_OWN_OFFSET = 1L << 24;
    private static final long TICK_LIMIT = 10_000_000_000L * TICKS_PER_SECOND;
    private static final int MAX_TEXT = 64;
    private static final DateTimeFormatter ISO = DateTimeFormatter.ofPattern(
                    "uuuu-MM-dd'T'HH:mm:ss.SSSSSS", Locale.ROOT)
            .withZone(ZoneOffset.UTC);

    public static final Timestamp ZERO = new Timestamp(0, 0);

    public Timestamp {
        if (ticks < 0 || ticks >= TICK_LIMIT) {
            throw new IllegalArgumentException("a timestamp must lie between 0 and 9999999999.99999");
        }
    }

    public static Timestamp of(Instant time) {
        return new Timestamp(time.getEpochSecond() * TICKS_PER_SECOND + time.getNano() / 10_000, 0);
    }

    /** Reads {@code SECONDS[_HEXOFFSET]}, or throws {@link IllegalArgumentException}. */
    public static Timestamp parse(String text) {
        if (text.length() > MAX_TEXT) {
            throw new IllegalArgumentException("too long for a timestamp");
        }
        int split = text.indexOf('_');
        String seconds = split < 0 ? text : text.substring(0, split);
        long offset = split < 0 ? 0 : Long.parseUnsignedLong(text.substring(split + 1), 16);
        long ticks = ticksIfNormal(seconds);
        return new Timestamp(
                ticks >= 0 ? ticks : Math.round(new BigDecimal(seconds).doubleValue() * TICKS_PER_SECOND), offset);
    }

    /** The quick way for ten digits, a point and five digits; -1 for anything else. */
    private static long ticksIfNormal(String seconds) {
        if (seconds.length() != 16 || seconds.charAt(10) != '.') {
            return -1;
        }
        long ticks = 0;
        for (int i = 0; i < 16; i += i == 9 ? 2 : 1) {
            int digit = seconds.charAt(i) - '0';
            if (digit < 0 || digit > 9) {
                return -1;
            }
            ticks = 10 * ticks + digit;
        }
        return ticks;
    }

    public static Optional<Timestamp> tryParse(@Nullable String text) {
        try {
            return text == null ? Optional.empty() : Optional.of(parse(text));
        } catch (IllegalArgumentException notATimestamp) {
            return Optional.empty();
        }
    }

    public static Timestamp max(Timestamp left, Timestamp right) {
        return left.isAfter(right) ? left : right;
    }

    /** The form that clients see, without the offset. */
    public String normal() {
        char[] text = new char[16];
        long rest = ticks;
        for (int i = text.length - 1; i >= 0; i -= i == 11 ? 2 : 1) {
            text[i] = (char) ('0' + rest % 10);
            rest /= 10;
        }
        text[10] = '.';
        return new String(text);
    }

    /** The form on disks and between nodes, which sorts as the timestamps do. */
    public String internal() {
        return offset == 0 ? normal() : normal() + '_' + HexFormat.of().toHexDigits(offset);
    }

    /** The form in JSON and XML listings. */
    public String iso() {
        return ISO.format(toInstant());
    }

    public Instant toInstant() {
        return Instant.ofEpochSecond(ticks / TICKS_PER_SECOND, ticks % TICKS_PER_SECOND * 10_000);
    }

    /** Rounded up, as {@code Last-Modified} is. */
    public long ceilSeconds() {
        return Math.ceilDiv(ticks, TICKS_PER_SECOND);
    }

    /** A later one, by a random lead of up to a millisecond that doubles with each try. So a writer gets ahead even of a stream of others. */
    public Timestamp overtake(int tries) {
        return new Timestamp(ticks + 1 + ThreadLocalRandom.current().nextLong((TICKS_PER_SECOND / 1000) << tries), 0);
    }

    public boolean isAfter(Timestamp other) {
        return compareTo(other) > 0;
    }

    @Override
    public int compareTo(Timestamp other) {
        return ticks != other.ticks ? Long.compare(ticks, other.ticks) : Long.compareUnsigned(offset, other.offset);
    }

    @Override
    public String toString() {
        return internal();
    }

    /** Whether the offset is one of Needletail's own, which lie far above the few that Swift gives out. */
    public boolean hasOwnOffset() {
        return Long.compareUnsigned(offset, FIRST_OWN_OFFSET) >= 0;
    }

    /** As Swift would have it. */
    public Timestamp withoutOwnOffset() {
        return hasOwnOffset() ? new Timestamp(ticks, 0) : this;
    }
}
