package org.needletail.common.pickle;

import org.jspecify.annotations.Nullable;

/**
 * Reads and writes pickles of plain data: {@code Map} (in insertion order), {@code List}, {@link Tuple}, {@code Long},
 * {@code Double}, {@code Boolean}, null, {@code String} for unicode, {@link Bytes} and {@link UnsignedArray}.
 */
public final class Pickle {
    static final int MAX_DEPTH = 32;

    private Pickle() {}

    /**
     * Reads protocols 0 to 4, from Python 2 or 3. Swift's {@code HeaderKeyDict} becomes a plain map. The result has no
     * cycle, is shallow, and is not much larger than the input even when every shared part is counted at each use, so
     * it is safe to hash, compare and print.
     */
    public static @Nullable Object read(byte[] pickle) throws PickleException {
        return new PickleReader(pickle).read();
    }

    /**
     * Writes protocol 2, which every Swift reads. {@code Integer} is taken as well as {@code Long}.
     *
     * @throws IllegalArgumentException if the value holds anything but plain data
     */
    public static byte[] write(@Nullable Object value) {
        return new PickleWriter().write(value);
    }
}
