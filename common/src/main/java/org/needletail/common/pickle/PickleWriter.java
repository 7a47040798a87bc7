package org.needletail.common.pickle;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Writes one value in protocol 2. */
final class PickleWriter {
    private static final int PROTOCOL = 2;
    private static final int ENCODE_SLOT = 0;
    private static final int LATIN1_SLOT = 1;
    /** A reader stacks the items of a batch before it appends them. */
    private static final int BATCH = 1000;

    private byte[] buffer = new byte[512];
    private int size;
    private boolean encodeIsStored;

    byte[] write(@Nullable Object value) {
        put(Opcode.PROTO, PROTOCOL, 1);
        value(value, 0);
        put(Opcode.STOP);
        return Arrays.copyOf(buffer, size);
    }

    private void value(@Nullable Object value, int depth) {
        if (depth > Pickle.MAX_DEPTH) {
            throw new IllegalArgumentException("the value holds itself, or nests deeper than " + Pickle.MAX_DEPTH);
        }
        switch (value) {
            case null -> put(Opcode.NONE);
            case Bytes bytes -> bytes(bytes);
            case String text -> unicode(text);
            case Long number -> integer(number);
            case Integer number -> integer(number);
            case Boolean truth -> put(truth ? Opcode.NEWTRUE : Opcode.NEWFALSE);
            case Double number -> put(Opcode.BINFLOAT, Long.reverseBytes(Double.doubleToLongBits(number)), 8);
            case Map<?, ?> map -> {
                put(Opcode.EMPTY_DICT);
                put(Opcode.MARK);
                for (Map.Entry<?, ?> entry : map.entrySet()) {
                    value(entry.getKey(), depth + 1);
                    value(entry.getValue(), depth + 1);
                }
                put(Opcode.SETITEMS);
            }
            case List<?> list -> {
                put(Opcode.EMPTY_LIST);
                group(list, Opcode.APPENDS, depth);
            }
            case Tuple tuple -> group(tuple.items(), Opcode.TUPLE, depth);
            case UnsignedArray array -> array(array);
            default ->
                throw new IllegalArgumentException(value.getClass().getName() + " is not plain data for a pickle");
        }
    }

    private void group(List<?> items, int closingOpcode, int depth) {
        put(Opcode.MARK);
        for (Object item : items) {
            value(item, depth + 1);
        }
        put(closingOpcode);
    }

    /** Protocol 2's own byte string would load in Python 3 as text, so bytes are a call that encodes text. */
    private void bytes(Bytes bytes) {
        if (encodeIsStored) {
            put(Opcode.BINGET, ENCODE_SLOT, 1);
            unicode(bytes.latin1());
            put(Opcode.BINGET, LATIN1_SLOT, 1);
        } else {
            global("_codecs\nencode\n");
            put(Opcode.BINPUT, ENCODE_SLOT, 1);
            unicode(bytes.latin1());
            unicode("latin1");
            put(Opcode.BINPUT, LATIN1_SLOT, 1);
            encodeIsStored = true;
        }
        put(Opcode.TUPLE2);
        put(Opcode.REDUCE);
    }

    private void array(UnsignedArray array) {
        global("array\narray\n");
        // Python 2 wants a str here and Python 3 text: this opcode gives each its own.
        put(Opcode.SHORT_BINSTRING, 1, 1);
        put(array.typeCode());
        put(Opcode.EMPTY_LIST);
        char[] values = array.toArray();
        for (int start = 0; start < values.length; start += BATCH) {
            put(Opcode.MARK);
            for (int i = start; i < Math.min(values.length, start + BATCH); i++) {
                integer(values[i]);
            }
            put(Opcode.APPENDS);
        }
        put(Opcode.TUPLE2);
        put(Opcode.REDUCE);
    }

    private void integer(long number) {
        if (number >>> 8 == 0) {
            put(Opcode.BININT1, number, 1);
        } else if (number >>> 16 == 0) {
            put(Opcode.BININT2, number, 2);
        } else if (number == (int) number) {
            put(Opcode.BININT, number, 4);
        } else {
            put(Opcode.LONG1);
            put(Long.BYTES, number, Long.BYTES);
        }
    }

    private void unicode(String text) {
        byte[] encoded = Utf8.encode(text);
        put(Opcode.BINUNICODE, encoded.length, 4);
        putAll(encoded);
    }

    private void global(String lines) {
        put(Opcode.GLOBAL);
        putAll(lines.getBytes(US_ASCII));
    }

    private void put(int code) {
        put(code, 0, 0);
    }

    private void put(int code, long littleEndian, int width) {
        reserve(1 + width);
        buffer[size++] = (byte) code;
        for (int i = 0; i < width; i++) {
            buffer[size++] = (byte) (littleEndian >> (8 * i));
        }
    }

    private void putAll(byte[] bytes) {
        reserve(bytes.length);
        System.arraycopy(bytes, 0, buffer, size, bytes.length);
        size += bytes.length;
    }

    private void reserve(int length) {
        if (length > buffer.length - size) {
            buffer = Arrays.copyOf(buffer, Math.max(2 * buffer.length, Math.addExact(size, length)));
        }
    }
}
