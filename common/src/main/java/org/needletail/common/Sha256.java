package org.needletail.common;

import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.HexFormat;

/** The hash that a signed request gives of its chunk. */
public final class Sha256 {
    /** The JVM switches to the processor's SHA instructions only in a method that is called often. */
    private static final int STEP = 16 << 10;

    private Sha256() {}

    public static byte[] of(byte[] bytes) {
        try {
            MessageDigest digest = MessageDigest.getInstance("SHA-256");
            for (int at = 0; at < bytes.length; at += STEP) {
                digest.update(bytes, at, Math.min(STEP, bytes.length - at));
            }
            return digest.digest();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("every JDK has SHA-256", e);
        }
    }

    public static String hex(byte[] bytes) {
        return HexFormat.of().formatHex(of(bytes));
    }
}
