package org.needletail.gateway.chunk;

import static org.assertj.core.api.Assertions.assertThat;

import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.Signature;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.needletail.common.Text;

class SignerTest {
    private static final byte[] MESSAGE = Text.encode("write block a");

    private static KeyPair newPair() throws GeneralSecurityException {
        return KeyPairGenerator.getInstance(KeyFiles.SIGNATURE).generateKeyPair();
    }

    @Test
    void aSignatureIsTheOneThatTheJdkMakes() throws GeneralSecurityException {
        KeyPair pair = newPair();
        Signature jdk = Signature.getInstance(KeyFiles.SIGNATURE);
        jdk.initSign(pair.getPrivate());
        jdk.update(MESSAGE);

        assertThat(Signer.sign(pair.getPrivate(), MESSAGE)).isEqualTo(jdk.sign());
    }

    @Test
    void aSignatureHoldsOnlyWholeAndForItsOwnKeyAndMessage() throws GeneralSecurityException {
        KeyPair pair = newPair();
        byte[] signature = Signer.sign(pair.getPrivate(), MESSAGE);

        assertThat(Signer.verify(pair.getPublic(), MESSAGE, signature)).isTrue();
        assertThat(Signer.verify(newPair().getPublic(), MESSAGE, signature)).isFalse();
        assertThat(Signer.verify(pair.getPublic(), Text.encode("write block b"), signature))
                .isFalse();
        for (int length : new int[] {0, 63, 65}) {
            assertThat(Signer.verify(pair.getPublic(), MESSAGE, Arrays.copyOf(signature, length)))
                    .isFalse();
        }
    }
}
