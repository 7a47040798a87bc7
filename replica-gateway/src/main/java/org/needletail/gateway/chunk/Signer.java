package org.needletail.gateway.chunk;

import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.interfaces.EdECPrivateKey;
import org.bouncycastle.math.ec.rfc8032.Ed25519;

/** Ed25519, with the keys of {@link KeyFiles}. The JDK's own takes a millisecond for each signature, at either end. */
public final class Signer {
    private Signer() {}

    public static byte[] sign(PrivateKey key, byte[] message) {
        byte[] signature = new byte[Ed25519.SIGNATURE_SIZE];
        Ed25519.sign(((EdECPrivateKey) key).getBytes().orElseThrow(), 0, message, 0, message.length, signature, 0);
        return signature;
    }

    public static boolean verify(PublicKey key, byte[] message, byte[] signature) {
        // The X.509 form ends in the bare key.
        byte[] encoded = key.getEncoded();
        return signature.length == Ed25519.SIGNATURE_SIZE
                && Ed25519.verify(
                        signature, 0, encoded, encoded.length - Ed25519.PUBLIC_KEY_SIZE, message, 0, message.length);
    }
}
