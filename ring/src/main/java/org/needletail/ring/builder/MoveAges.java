package org.needletail.ring.builder;

import java.util.Arrays;

/** The whole hours since each partition last moved, as counted at one moment. */
final class MoveAges {
    /** Ages are bytes, so this stands for any longer time too. */
    static final int OLDEST = 255;

    private static final int HOUR = 3600;

    private final byte[] hours;
    private long countedAt;

    /** Takes the array as its own. Times are seconds since 1970. */
    MoveAges(byte[] hours, long countedAt) {
        this.hours = hours;
        this.countedAt = countedAt;
    }

    byte[] hours() {
        return hours;
    }

    long countedAt() {
        return countedAt;
    }

    boolean isSettled(int partition, int minPartHours, long now) {
        return age(partition, now) >= Math.min(minPartHours, OLDEST);
    }

    /** Until the partitions that moved last may move again. */
    long secondsLeft(int minPartHours, long now) {
        return Math.max(0, (long) minPartHours * HOUR - (now - countedAt));
    }

    /** Counts anew from now. Parts of an hour are dropped, so no partition seems older than it is. */
    void recount(long now) {
        for (int partition = 0; partition < hours.length; partition++) {
            hours[partition] = (byte) age(partition, now);
        }
        countedAt = now;
    }

    void reset(int partition) {
        hours[partition] = 0;
    }

    void forget() {
        Arrays.fill(hours, (byte) OLDEST);
        countedAt = 0;
    }

    private int age(int partition, long now) {
        return (int) Math.min(OLDEST, Byte.toUnsignedInt(hours[partition]) + Math.max(0, now - countedAt) / HOUR);
    }
}
