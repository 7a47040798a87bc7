package org.needletail.gateway.chunk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.common.Text;
import org.needletail.gateway.messages.ChunkKind;
import org.needletail.gateway.messages.Label;

class ChunkCipherTest {
    private static final CopyKey KEY = CopyKey.parse("ab".repeat(32)).orElseThrow();
    private static final ChunkName NAME = new ChunkName(ChunkKind.BLOCK, "a");
    private static final Label LABEL =
            Label.newBuilder().setPath("/account/container/object").build();

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 16_383, 16_384, 16_385, 100_000})
    void aChunkOpensToItsBytesAndSealsAgainToTheSame(int length) throws IOException {
        byte[] plain = new byte[length];
        new Random(length).nextBytes(plain);
        byte[] sealed = ChunkCipher.close(KEY, NAME, LABEL, plain);
        ChunkCipher.Opened opened = ChunkCipher.open(KEY, NAME, sealed);
        assertThat(opened.bytes()).isEqualTo(ByteBuffer.wrap(plain));
        assertThat(ChunkCipher.closeAgain(KEY, NAME, opened.label(), opened.salt(), new ByteArrayInputStream(plain)))
                .isEqualTo(sealed);
        assertThat(ChunkCipher.close(KEY, NAME, LABEL, plain)).isNotEqualTo(sealed);
    }

    @Test
    void everyChangedByteAndEveryCutIsNoticed() throws IOException {
        byte[] sealed = ChunkCipher.close(KEY, NAME, LABEL, new byte[100]);
        for (int i = 0; i < sealed.length; i++) {
            byte[] changed = sealed.clone();
            changed[i] ^= 1;
            assertRefused(KEY, NAME, changed);
            assertRefused(KEY, NAME, Arrays.copyOf(sealed, i));
        }
        byte[] twoRecords = ChunkCipher.close(KEY, NAME, LABEL, new byte[2 << 14]);
        assertRefused(KEY, NAME, Arrays.copyOf(twoRecords, twoRecords.length - (1 << 14) - 16));
    }

    @Test
    void aChunkOpensNeitherUnderAnotherNameNorWithAnotherKey() throws IOException {
        byte[] sealed = ChunkCipher.close(KEY, NAME, LABEL, new byte[100]);
        assertRefused(KEY, new ChunkName(ChunkKind.BLOCK, "b"), sealed);
        assertRefused(KEY, new ChunkName(ChunkKind.MANIFEST, "a"), sealed);
        assertRefused(CopyKey.parse("ac".repeat(32)).orElseThrow(), NAME, sealed);
    }

    /** Both were made apart from this code, with Python's hmac and OpenSSL's AES-GCM. If they change, no copy restores. */
    @Test
    void theFormatStaysAsItIs() throws IOException {
        assertThat(KEY.catalogue(0, 0).id()).isEqualTo("1b7b03ed4a26bac7ae54de2d53676888ed3a0250");
        byte[] sealed = HexFormat.of()
                .parseHex(
                        "01000000000000000000000000000000000000000000000000000287b1f3b54e7ec8258e4a7fae10d1b50ffdf37251793bfb579327054909772001fcc2cc37aa2d6b");
        assertThat(ChunkCipher.open(KEY, NAME, sealed).bytes()).isEqualTo(ByteBuffer.wrap(Text.encode("hello")));
    }

    private static void assertRefused(CopyKey key, ChunkName name, byte[] sealed) {
        assertThatThrownBy(() -> ChunkCipher.open(key, name, sealed))
                .isInstanceOf(BadChunkException.class)
                .hasMessageContaining(name.toString());
    }
}
