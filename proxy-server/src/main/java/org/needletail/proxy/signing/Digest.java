package org.needletail.proxy.signing;

import java.security.MessageDigest;
import org.needletail.common.Hmac;
import org.needletail.common.Text;

/** The hashes that a signature may be made with. */
enum Digest {
    SHA1("HmacSHA1", 20),
    SHA256("HmacSHA256", 32),
    SHA512("HmacSHA512", 64);

    private final String algorithm;
    private final int length;

    Digest(String algorithm, int length) {
        this.algorithm = algorithm;
        this.length = length;
    }

    String label() {
        return Text.lowerAscii(name());
    }

    int length() {
        return length;
    }

    boolean verifies(byte[] signature, String key, String message) {
        return MessageDigest.isEqual(Hmac.sign(algorithm, Text.encode(key), Text.encode(message)), signature);
    }
}
