package org.needletail.common.pickle;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The few Python classes and functions that pickles of plain data name, and the data that a call to each stands for. */
enum Global {
    ENCODE,
    BYTES,
    DICT,
    RECONSTRUCTOR,
    ARRAY,
    ARRAY_RECONSTRUCTOR;

    private static final int SHOWN_NAME_LENGTH = 100;
    /** The array module's code for big-endian unsigned shorts. */
    private static final Long BIG_ENDIAN_SHORTS = 3L;

    static Global named(String module, String name) throws PickleException {
        String full = module + "." + name;
        return switch (full) {
            case "_codecs.encode" -> ENCODE;
            case "__builtin__.bytes", "builtins.bytes" -> BYTES;
            case "__builtin__.dict",
                    "builtins.dict",
                    "swift.common.header_key_dict.HeaderKeyDict",
                    "swift.common.swob.HeaderKeyDict" -> DICT;
            case "copy_reg._reconstructor", "copyreg._reconstructor" -> RECONSTRUCTOR;
            case "array.array" -> ARRAY;
            case "array._array_reconstructor" -> ARRAY_RECONSTRUCTOR;
            default -> {
                String shown = full.substring(0, Math.min(full.length(), SHOWN_NAME_LENGTH));
                throw new PickleException(
                        "the pickle names " + shown.replaceAll("[^!-~]", "?") + ", but only plain data is read");
            }
        };
    }

    Object call(Tuple arguments) throws PickleException {
        int count = arguments.size();
        Object first = count > 0 ? arguments.get(0) : null;
        Object last = count > 0 ? arguments.get(count - 1) : null;
        Object result = switch (this) {
            case ENCODE -> count == 2 && "latin1".equals(word(last)) ? latin1(first) : null;
            case BYTES -> count == 0 ? new Bytes("") : null;
            case DICT -> count == 0 ? new LinkedHashMap<>() : null;
            case RECONSTRUCTOR -> count == 3 && first == DICT && last instanceof Map<?, ?> ? last : null;
            case ARRAY -> count == 1 || count == 2 ? array(first, count == 1 ? List.of() : last, false) : null;
            case ARRAY_RECONSTRUCTOR ->
                count == 4 && first == ARRAY
                        ? array(arguments.get(1), last, BIG_ENDIAN_SHORTS.equals(arguments.get(2)))
                        : null;
        };
        if (result == null) {
            throw new PickleException(
                    "the pickle builds a value (" + this + ") from arguments that are not plain data");
        }
        return result;
    }

    private static @Nullable Bytes latin1(@Nullable Object value) {
        return value instanceof String text && Bytes.isLatin1(text) ? new Bytes(text) : null;
    }

    private static @Nullable UnsignedArray array(@Nullable Object typeCode, @Nullable Object items, boolean bigEndian) {
        boolean shorts = "H".equals(word(typeCode));
        if (!shorts && !"B".equals(word(typeCode))) {
            return null;
        }
        char[] values = null;
        if (items instanceof List<?> list) {
            values = numbers(list, shorts ? 0xFFFF : 0xFF);
        } else if (items instanceof Bytes(String raw)) {
            values = shorts ? shorts(raw, bigEndian) : raw.toCharArray();
        }
        return values == null ? null : new UnsignedArray(shorts ? 'H' : 'B', values);
    }

    private static char @Nullable [] numbers(List<?> list, int max) {
        char[] values = new char[list.size()];
        for (int i = 0; i < values.length; i++) {
            if (!(list.get(i) instanceof Long number) || number < 0 || number > max) {
                return null;
            }
            values[i] = (char) number.intValue();
        }
        return values;
    }

    private static char @Nullable [] shorts(String raw, boolean bigEndian) {
        if (raw.length() % 2 != 0) {
            return null;
        }
        char[] values = new char[raw.length() / 2];
        for (int i = 0; i < values.length; i++) {
            char value = (char) (raw.charAt(2 * i + 1) << 8 | raw.charAt(2 * i));
            values[i] = bigEndian ? Character.reverseBytes(value) : value;
        }
        return values;
    }

    private static @Nullable Object word(@Nullable Object value) {
        return value instanceof Bytes(String latin1) ? latin1 : value;
    }
}
