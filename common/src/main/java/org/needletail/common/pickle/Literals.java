package org.needletail.common.pickle;

import java.util.HexFormat;

/** Protocol 0's values, which are lines of text. Swift writes its async pendings so. */
final class Literals {
    private Literals() {}

    static Object integerOrBoolean(String line) throws PickleException {
        return switch (line) {
            case "00" -> false;
            case "01" -> true;
            default -> Long.valueOf(integer(line));
        };
    }

    static long integer(String line) throws PickleException {
        try {
            return Long.parseLong(line, 0, line.length() - (line.endsWith("L") ? 1 : 0), 10);
        } catch (NumberFormatException e) {
            throw malformed("64-bit integer");
        }
    }

    static double real(String line) throws PickleException {
        try {
            return switch (line) {
                case "inf" -> Double.POSITIVE_INFINITY;
                case "-inf" -> Double.NEGATIVE_INFINITY;
                case "nan" -> Double.NaN;
                default -> Double.parseDouble(line);
            };
        } catch (NumberFormatException e) {
            throw malformed("float");
        }
    }

    /** Python 2's {@code repr} of a {@code str}. */
    static Bytes quoted(String line) throws PickleException {
        int end = line.length() - 1;
        if (end < 1 || line.charAt(0) != line.charAt(end) || "'\"".indexOf(line.charAt(0)) < 0) {
            throw malformed("quoted string");
        }
        var out = new StringBuilder(end);
        int i = 1;
        while (i < end) {
            char next = line.charAt(i++);
            if (next != '\\') {
                out.append(next);
                continue;
            }
            char escape = i < end ? line.charAt(i++) : '?';
            switch (escape) {
                case 'n' -> out.append('\n');
                case 'r' -> out.append('\r');
                case 't' -> out.append('\t');
                case '\\', '\'', '"' -> out.append(escape);
                case 'x' -> {
                    out.appendCodePoint(codePoint(line, i, 2));
                    i += 2;
                }
                default -> throw malformed("escape");
            }
        }
        return new Bytes(out.toString());
    }

    /** Python's raw-unicode-escape: Latin-1, with four or eight hex digits for the rest and for the backslash. */
    static String unicode(String line) throws PickleException {
        var out = new StringBuilder(line.length());
        int i = 0;
        while (i < line.length()) {
            char next = line.charAt(i++);
            if (next != '\\' || i == line.length()) {
                out.append(next);
                continue;
            }
            char escape = line.charAt(i++);
            if (escape == 'u' || escape == 'U') {
                int digits = escape == 'u' ? 4 : 8;
                out.appendCodePoint(codePoint(line, i, digits));
                i += digits;
            } else {
                out.append(next).append(escape);
            }
        }
        return out.toString();
    }

    private static int codePoint(String line, int start, int digits) throws PickleException {
        if (start + digits > line.length()
                || !line.substring(start, start + digits).chars().allMatch(HexFormat::isHexDigit)) {
            throw malformed("escape");
        }
        int point = HexFormat.fromHexDigits(line, start, start + digits);
        if (!Character.isValidCodePoint(point)) {
            throw malformed("escape");
        }
        return point;
    }

    private static PickleException malformed(String what) {
        return new PickleException("the pickle holds a malformed " + what);
    }
}
