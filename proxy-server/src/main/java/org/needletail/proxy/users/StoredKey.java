package org.needletail.proxy.users;

import java.security.SecureRandom;
import java.time.Instant;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.needletail.proxy.pipeline.KeyLimits;

/** One of a user's keys. Its times are in seconds since the epoch. */
public record StoredKey(
        String accessKey,
        String secret,
        long created,
        @Nullable Long expires,
        KeyLimits limits) {
    public static final String ACCESS_KEY_FORM = "[\\w.-]{3,128}";
    public static final String SECRET_FORM = "[!-~]{8,128}";
    private static final String CAPITALS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";
    private static final String LETTERS = CAPITALS + "abcdefghijklmnopqrstuvwxyz0189";

    /** As long as AWS's. */
    public static String newAccessKey() {
        return "NT" + random(CAPITALS, 18);
    }

    /** Whether it has the form of those, and so is no secret. */
    public static boolean isGenerated(String accessKey) {
        return accessKey.matches("NT[A-Z2-7]{18}");
    }

    public static String newSecret() {
        return random(LETTERS, 40);
    }

    private static String random(String alphabet, int length) {
        return new SecureRandom()
                .ints(length, 0, alphabet.length())
                .mapToObj(at -> alphabet.substring(at, at + 1))
                .collect(Collectors.joining());
    }

    public boolean isValidAt(Instant time) {
        return expires == null || time.getEpochSecond() < expires;
    }

    @Override
    public String toString() {
        return accessKey;
    }
}
