package org.needletail.proxy.tempauth;

import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.PBEKeySpec;

/** A key as a conf may store it: {@code pbkdf2-sha256:ITERATIONS:SALT:HASH}, the last two in hex. */
public record HashedKey(int iterations, String salt, String hash) {
    private static final String SCHEME = "pbkdf2-sha256:";
    private static final Pattern FORM = Pattern.compile(
            SCHEME + "([1-9]\\d{0,6}):((?:\\p{XDigit}{2})+):(\\p{XDigit}{64})", Pattern.CASE_INSENSITIVE);
    private static final Pattern MEANT = Pattern.compile("(?is)[\"']?pbkdf2.sha256.*");
    static final int ITERATIONS = 600_000;
    private static final int HASH_BITS = 256;

    public static HashedKey of(String key) {
        byte[] salt = new byte[16];
        new SecureRandom().nextBytes(salt);
        HexFormat hex = HexFormat.of();
        return new HashedKey(ITERATIONS, hex.formatHex(salt), hex.formatHex(derive(key, salt, ITERATIONS)));
    }

    /** Whether it is meant as a hash, be it damaged or not. */
    public static boolean isMeant(String stored) {
        return MEANT.matcher(stored).matches();
    }

    public static Optional<HashedKey> parse(String stored) {
        Matcher parts = FORM.matcher(stored);
        return parts.matches()
                ? Optional.of(new HashedKey(Integer.parseInt(parts.group(1)), parts.group(2), parts.group(3)))
                : Optional.empty();
    }

    /** Slow on purpose. */
    public boolean matches(String key) {
        HexFormat hex = HexFormat.of();
        return MessageDigest.isEqual(derive(key, hex.parseHex(salt), iterations), hex.parseHex(hash));
    }

    private static byte[] derive(String key, byte[] salt, int iterations) {
        try {
            return SecretKeyFactory.getInstance("PBKDF2WithHmacSHA256")
                    .generateSecret(new PBEKeySpec(key.toCharArray(), salt, iterations, HASH_BITS))
                    .getEncoded();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("this Java lacks PBKDF2", e);
        }
    }

    @Override
    public String toString() {
        return SCHEME + iterations + ":" + salt + ":" + hash;
    }
}
