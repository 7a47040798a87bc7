package org.needletail.common;

import java.security.GeneralSecurityException;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** Keyed hashes, without the checked exceptions of algorithms that every JDK has. */
public final class Hmac {
    private Hmac() {}

    public static byte[] sha256(byte[] key, byte[] message) {
        return sign("HmacSHA256", key, message);
    }

    public static byte[] sign(String algorithm, byte[] key, byte[] message) {
        return keyed(algorithm, key).doFinal(message);
    }

    /** For a key that signs often, since this costs less than {@link #keyed}. */
    public static Mac copyOf(Mac keyed) {
        try {
            return (Mac) keyed.clone();
        } catch (CloneNotSupportedException e) {
            throw new IllegalStateException("this Java cannot copy " + keyed.getAlgorithm(), e);
        }
    }

    public static Mac keyed(String algorithm, byte[] key) {
        try {
            Mac mac = Mac.getInstance(algorithm);
            mac.init(new SecretKeySpec(key, algorithm));
            return mac;
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("this Java lacks " + algorithm, e);
        }
    }
}
