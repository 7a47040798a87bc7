package org.needletail.common.pickle;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Python's {@code array.array} of unsigned bytes (type code B) or shorts (H), as ring builders hold them. */
public final class UnsignedArray {
    private final char typeCode;
    private final char[] values;

    UnsignedArray(char typeCode, char[] values) {
        this.typeCode = typeCode;
        this.values = values;
    }

    public static UnsignedArray ofBytes(byte[] bytes) {
        char[] values = new char[bytes.length];
        for (int i = 0; i < bytes.length; i++) {
            values[i] = (char) (bytes[i] & 0xFF);
        }
        return new UnsignedArray('B', values);
    }

    public static UnsignedArray ofShorts(char[] values) {
        return new UnsignedArray('H', values.clone());
    }

    public char[] toArray() {
        return values.clone();
    }

    char typeCode() {
        return typeCode;
    }

    int size() {
        return values.length;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof UnsignedArray that && typeCode == that.typeCode && Arrays.equals(values, that.values);
    }

    @Override
    public int hashCode() {
        return 31 * Arrays.hashCode(values) + typeCode;
    }

    @Override
    public String toString() {
        return "array('" + typeCode + "', " + values.length + " items)";
    }
}
