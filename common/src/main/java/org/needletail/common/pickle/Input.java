package org.needletail.common.pickle;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

/** A cursor over a pickle. Every declared length is checked against what is left before anything is allocated. */
final class Input {
    private final byte[] data;
    private int position;

    Input(byte[] data) {
        this.data = data;
    }

    int length() {
        return data.length;
    }

    int position() {
        return position;
    }

    int unsignedByte() throws PickleException {
        return data[take(1)] & 0xFF;
    }

    /** A little-endian number of up to eight bytes. */
    long unsigned(int width) throws PickleException {
        int start = take(width);
        long value = 0;
        for (int i = width - 1; i >= 0; i--) {
            value = value << 8 | (data[start + i] & 0xFF);
        }
        return value;
    }

    long signed(long width) throws PickleException {
        if (width > Long.BYTES) {
            throw new PickleException("the pickle holds an integer wider than 64 bits");
        }
        int spare = Long.SIZE - 8 * (int) width;
        return unsigned((int) width) << spare >> spare;
    }

    Bytes bytes(long length) throws PickleException {
        return new Bytes(new String(data, take(length), (int) length, ISO_8859_1));
    }

    String unicode(long length) throws PickleException {
        return Utf8.decode(data, take(length), (int) length);
    }

    /** The next line as Latin-1, without its end. */
    String line() throws PickleException {
        int end = position;
        while (end < data.length && data[end] != '\n') {
            end++;
        }
        int length = end - position;
        return new String(data, take(length + 1L), length, ISO_8859_1);
    }

    private int take(long length) throws PickleException {
        if (length < 0 || length > data.length - position) {
            throw new PickleException("the pickle is cut short after " + data.length + " bytes");
        }
        int start = position;
        position += (int) length;
        return start;
    }
}
