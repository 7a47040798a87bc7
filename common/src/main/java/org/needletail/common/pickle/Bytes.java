package org.needletail.common.pickle;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

/**
 * Python 3's {@code bytes} and Python 2's {@code str}.
 *
 * @param latin1 one character per byte, which is immutable, compact, and the form that protocol 2 stores
 */
public record Bytes(String latin1) {
    public Bytes {
        if (!isLatin1(latin1)) {
            throw new IllegalArgumentException("a character above U+00FF is not a byte: encode the text first");
        }
    }

    public static Bytes of(byte[] bytes) {
        return new Bytes(new String(bytes, ISO_8859_1));
    }

    public byte[] toArray() {
        return latin1.getBytes(ISO_8859_1);
    }

    static boolean isLatin1(String text) {
        for (int i = 0; i < text.length(); i++) {
            if (text.charAt(i) > 0xFF) {
                return false;
            }
        }
        return true;
    }
}
