package org.needletail.proxy.users;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.util.Arrays;
import javax.crypto.AEADBadTagException;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.needletail.cluster.layer.StoreException;
import org.needletail.common.Hmac;
import org.needletail.common.Json;
import org.needletail.common.Text;

/** Seals the roster with AES-256-GCM, so that storage nodes can neither read a secret nor add a user. */
final class RosterCipher {
    private static final byte FORMAT = 1;
    private static final int NONCE = 12;
    private static final int TAG_BITS = 128;

    private final SecretKeySpec key;

    RosterCipher(String sealingKey) {
        key = new SecretKeySpec(Hmac.sha256(Text.encode(sealingKey), Text.encode("roster")), "AES");
    }

    byte[] seal(Roster roster) throws IOException {
        byte[] head = new byte[1 + NONCE];
        new SecureRandom().nextBytes(head);
        head[0] = FORMAT;
        byte[] sealed = crypt(Cipher.ENCRYPT_MODE, head, Json.write(roster));
        return ByteBuffer.allocate(head.length + sealed.length)
                .put(head)
                .put(sealed)
                .array();
    }

    Roster open(byte[] stored) throws IOException {
        if (stored.length <= NONCE || stored[0] != FORMAT) {
            throw new StoreException.Unavailable("The users were stored by a later release.");
        }
        return Json.read(
                        crypt(Cipher.DECRYPT_MODE, stored, Arrays.copyOfRange(stored, 1 + NONCE, stored.length)),
                        Roster.class)
                .orElseThrow(() -> new IOException("the users cannot be read"));
    }

    private byte[] crypt(int mode, byte[] head, byte[] input) throws IOException {
        try {
            Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
            cipher.init(mode, key, new GCMParameterSpec(TAG_BITS, head, 1, NONCE));
            return cipher.doFinal(input);
        } catch (AEADBadTagException e) {
            throw new StoreException.Unavailable(
                    "This proxy's " + UserDirectory.SEALING_KEY + " is not the one that the users were stored with.");
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("this Java lacks AES-GCM", e);
        }
    }
}
