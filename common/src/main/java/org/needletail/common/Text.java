package org.needletail.common;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Converts between bytes and strings without loss. Header values are usually UTF-8 but may be any bytes, so a byte
 * that is not UTF-8 becomes a lone surrogate (U+DC80 to U+DCFF) and turns back into itself.
 */
public final class Text {
    /** The order of the UTF-8 bytes, in which listings are sorted. {@link String#compareTo} differs above U+D7FF. */
    public static final Comparator<String> BYTE_ORDER = Text::compareCodePoints;

    private static final int MAX_FILE = 16 << 20;
    private static final int ESCAPE = 0xDC00;
    private static final Set<String> TRUE = Set.of("true", "1", "yes", "on", "t", "y");

    private static final Pattern SPACES = Pattern.compile("\\s+");

    private Text() {}

    public static String decode(byte[] bytes) {
        String text = new String(bytes, UTF_8);
        if (text.indexOf('\uFFFD') < 0) {
            return text;
        }
        CharsetDecoder decoder = UTF_8.newDecoder();
        ByteBuffer in = ByteBuffer.wrap(bytes);
        CharBuffer out = CharBuffer.allocate(bytes.length);
        while (decoder.decode(in, out, true).isError()) {
            out.put((char) (ESCAPE | (in.get() & 0xFF)));
        }
        return out.flip().toString();
    }

    /** A text file that a person may have saved: UTF-8, with or without a BOM. */
    public static String read(Path file) throws IOException {
        try (InputStream in = Files.newInputStream(file)) {
            return read(in);
        }
    }

    public static String read(InputStream in) throws IOException {
        String text = decode(in.readNBytes(MAX_FILE));
        if (in.read() >= 0) {
            throw new IOException("it is longer than " + (MAX_FILE >> 20) + " MiB");
        }
        return text.startsWith("\uFEFF") ? text.substring(1) : text;
    }

    public static byte[] encode(String text) {
        if (isUtf8(text)) {
            return text.getBytes(UTF_8);
        }
        var out = new ByteArrayOutputStream(text.length());
        text.codePoints().forEach(point -> {
            if (point >= ESCAPE + 0x80 && point <= ESCAPE + 0xFF) {
                out.write(point);
            } else {
                out.writeBytes(Character.toString(point).getBytes(UTF_8));
            }
        });
        return out.toByteArray();
    }

    /** The text's bytes, one character each: the form in which Python 3 holds, and so stores, header values. */
    public static String toLatin1(String text) {
        return isAscii(text) ? text : new String(encode(text), ISO_8859_1);
    }

    /** Undoes {@link #toLatin1}. Text with characters beyond Latin-1 cannot be in that form, and is left alone. */
    public static String fromLatin1(String bytes) {
        return isAscii(bytes) || bytes.chars().anyMatch(c -> c > 0xFF) ? bytes : decode(bytes.getBytes(ISO_8859_1));
    }

    /** Whether the text came from valid UTF-8, and so holds no lone surrogate. */
    public static boolean isUtf8(String text) {
        if (isAscii(text)) {
            return true;
        }
        for (int i = 0; i < text.length(); ) {
            int point = text.codePointAt(i);
            if (point >= Character.MIN_SURROGATE && point <= Character.MAX_SURROGATE) {
                return false;
            }
            i += Character.charCount(point);
        }
        return true;
    }

    public static boolean isAscii(String text) {
        for (int i = 0; i < text.length(); i++) {
            if (text.charAt(i) > 0x7F) {
                return false;
            }
        }
        return true;
    }

    public static int byteLength(String text) {
        return isAscii(text) ? text.length() : encode(text).length;
    }

    /** Lower-cases A to Z alone: other letters in header names keep their case, as in Swift. */
    public static String lowerAscii(String text) {
        char[] chars = text.toCharArray();
        for (int i = 0; i < chars.length; i++) {
            if (chars[i] >= 'A' && chars[i] <= 'Z') {
                chars[i] = (char) (chars[i] | 0x20);
            }
        }
        return new String(chars);
    }

    /** Whether this is one of Swift's spellings of true. */
    public static boolean isTrue(String text) {
        return TRUE.contains(lowerAscii(text));
    }

    /** Empty unless the text is a decimal whole number that fits. */
    public static OptionalLong parseLong(String text) {
        try {
            return isAscii(text) ? OptionalLong.of(Long.parseLong(text.strip())) : OptionalLong.empty();
        } catch (NumberFormatException e) {
            return OptionalLong.empty();
        }
    }

    /** The items of a comma-separated list, trimmed, without empty ones. */
    public static List<String> splitCommas(String list) {
        if (list.isEmpty()) {
            return List.of();
        }
        List<String> items = new ArrayList<>(2);
        for (String item : list.split(",", -1)) {
            if (!item.isBlank()) {
                items.add(item.strip());
            }
        }
        return items;
    }

    /** The items of a list that white space separates. */
    public static List<String> splitWords(String list) {
        return list.isBlank() ? List.of() : List.of(SPACES.split(list.strip(), -1));
    }

    private static int compareCodePoints(String left, String right) {
        int shared = Math.min(left.length(), right.length());
        for (int i = 0; i < shared; i++) {
            if (left.charAt(i) != right.charAt(i)) {
                return Integer.compare(left.codePointAt(i), right.codePointAt(i));
            }
        }
        return Integer.compare(left.length(), right.length());
    }

    /** Whether it is one to {@code max} digits, and nothing else. */
    public static boolean isDigits(String text, int max) {
        for (int i = 0; i < text.length(); i++) {
            if (text.charAt(i) < '0' || text.charAt(i) > '9') {
                return false;
            }
        }
        return !text.isEmpty() && text.length() <= max;
    }
}
