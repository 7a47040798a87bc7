package org.needletail.common;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class TextTest {
    @Property(seed = "1")
    void anyBytesSurviveTheRoundTrip(@ForAll byte[] bytes) {
        assertThat(Text.encode(Text.decode(bytes))).isEqualTo(bytes);
    }

    @Test
    void onlyValidUtf8CountsAsUtf8() {
        assertThat(Text.isUtf8(Text.decode("é😀\uFFFD".getBytes(UTF_8)))).isTrue();
        assertThat(Text.isUtf8(Text.decode(new byte[] {'a', (byte) 0xE9}))).isFalse();
    }

    @Test
    void byteOrderPutsEmojiAfterTheWholeBasicPlane() {
        assertThat(Text.BYTE_ORDER.compare("a😀", "a\uFFFD")).isPositive();
        assertThat(Text.BYTE_ORDER.compare("a", "ab")).isNegative();
    }
}
