package org.needletail.common;

import java.io.ByteArrayOutputStream;
import java.util.HexFormat;

/** Percent-encoding as Swift does it: on UTF-8 bytes, with slashes left alone. */
public final class Urls {
    private static final HexFormat HEX = HexFormat.of().withUpperCase();

    private Urls() {}

    public static String quote(String text) {
        return quote(text, "/");
    }

    /** Encodes everything but letters, digits, {@code _.-~} and the ASCII characters in {@code safe}. */
    public static String quote(String text, String safe) {
        int plain = 0;
        while (plain < text.length() && text.charAt(plain) < 0x80 && isUnreserved((byte) text.charAt(plain))) {
            plain++;
        }
        if (plain == text.length()) {
            return text;
        }
        var quoted = new StringBuilder(text.length() + 16);
        for (byte b : Text.encode(text)) {
            if (isUnreserved(b) || (b > 0 && safe.indexOf(b) >= 0)) {
                quoted.append((char) b);
            } else {
                HEX.toHexDigits(quoted.append('%'), b);
            }
        }
        return quoted.toString();
    }

    /** Decodes each {@code %XX}. A percent sign without two hex digits stands for itself. */
    public static String unquote(String text) {
        if (text.indexOf('%') < 0) {
            return text;
        }
        byte[] bytes = Text.encode(text);
        var plain = new ByteArrayOutputStream(bytes.length);
        int i = 0;
        while (i < bytes.length) {
            if (bytes[i] == '%' && i + 2 < bytes.length && isHex(bytes[i + 1]) && isHex(bytes[i + 2])) {
                plain.write(HexFormat.fromHexDigit(bytes[i + 1]) << 4 | HexFormat.fromHexDigit(bytes[i + 2]));
                i += 3;
            } else {
                plain.write(bytes[i++]);
            }
        }
        return Text.decode(plain.toByteArray());
    }

    private static boolean isHex(byte b) {
        return b > 0 && HexFormat.isHexDigit(b);
    }

    private static boolean isUnreserved(byte b) {
        return (b >= 'a' && b <= 'z')
                || (b >= 'A' && b <= 'Z')
                || (b >= '0' && b <= '9')
                || b == '_'
                || b == '.'
                || b == '-'
                || b == '~';
    }
}
