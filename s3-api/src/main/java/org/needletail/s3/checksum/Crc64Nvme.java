package org.needletail.s3.checksum;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.zip.Checksum;

/** CRC-64/NVME, eight bytes at a step. */
final class Crc64Nvme implements Checksum {
    /** Bit-reversed. */
    static final long POLYNOMIAL = 0x9A6C9329AC4BC9B5L;

    /** What byte B adds when N more follow it is at {@code 256 * N + B}. */
    private static final long[] TABLE = table();

    private long remainder = -1;

    private static long[] table() {
        long[] table = new long[8 * 256];
        for (int i = 0; i < table.length; i++) {
            table[i] = i < 256 ? i : table[i - 256];
            for (int bit = 0; bit < 8; bit++) {
                table[i] = (table[i] >>> 1) ^ (-(table[i] & 1) & POLYNOMIAL);
            }
        }
        return table;
    }

    @Override
    public void update(int value) {
        remainder = (remainder >>> 8) ^ TABLE[(int) (remainder ^ value) & 0xFF];
    }

    @Override
    public void update(byte[] bytes, int offset, int length) {
        update(ByteBuffer.wrap(bytes, offset, length));
    }

    @Override
    public void update(ByteBuffer buffer) {
        ByteBuffer bytes = buffer.slice().order(ByteOrder.LITTLE_ENDIAN);
        long crc = remainder;
        int at = 0;
        for (; at <= bytes.limit() - 8; at += 8) {
            long word = crc ^ bytes.getLong(at);
            crc = 0;
            for (int i = 0; i < 8; i++) {
                crc ^= TABLE[256 * (7 - i) + ((int) (word >>> (8 * i)) & 0xFF)];
            }
        }
        remainder = crc;
        for (; at < bytes.limit(); at++) {
            update(bytes.get(at));
        }
        buffer.position(buffer.limit());
    }

    @Override
    public long getValue() {
        return ~remainder;
    }

    @Override
    public void reset() {
        remainder = -1;
    }
}
