package org.needletail.erasure;

import java.nio.ByteBuffer;
import java.util.stream.IntStream;
import java.util.zip.CRC32;

/** The two CRC32s that versions of liberasurecode have written. Buffers' positions are left alone. */
final class Crc32s {
    private static final int POLYNOMIAL = 0xedb88320;
    private static final int[] TABLE =
            IntStream.range(0, 256).map(Crc32s::remainder).toArray();

    private Crc32s() {}

    static boolean eitherIs(int expected, ByteBuffer... pieces) {
        return standard(pieces) == expected || legacy(pieces) == expected;
    }

    static int standard(ByteBuffer... pieces) {
        CRC32 crc = new CRC32();
        for (ByteBuffer piece : pieces) {
            crc.update(piece.duplicate());
        }
        return (int) crc.getValue();
    }

    /** Differs from the standard one by a shift that keeps the sign. */
    private static int legacy(ByteBuffer... pieces) {
        int crc = ~0;
        for (ByteBuffer piece : pieces) {
            for (int at = piece.position(); at < piece.limit(); at++) {
                crc = TABLE[(crc ^ piece.get(at)) & 0xff] ^ (crc >> Byte.SIZE);
            }
        }
        return ~crc;
    }

    private static int remainder(int value) {
        int remainder = value;
        for (int bit = 0; bit < Byte.SIZE; bit++) {
            remainder = (remainder >>> 1) ^ ((remainder & 1) * POLYNOMIAL);
        }
        return remainder;
    }
}
