package org.needletail.erasure;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * What liberasurecode puts before each fragment's payload.
 *
 * @param segmentLength the length of the segment that was encoded, without padding
 * @param payloadCrc32 empty in the fragments that Swift writes
 */
public record FragmentHeader(int index, int payloadSize, long segmentLength, int backendId, OptionalInt payloadCrc32) {
    public static final int SIZE = 80;

    private static final int INDEX_AT = 0;
    private static final int PAYLOAD_SIZE_AT = 4;
    private static final int SEGMENT_LENGTH_AT = 12;
    private static final int CHECKSUM_TYPE_AT = 20;
    private static final int CHECKSUM_AT = 21;
    private static final int BACKEND_ID_AT = 54;
    private static final int BACKEND_VERSION_AT = 55;
    /** The header's own CRC covers the bytes before the magic. */
    private static final int MAGIC_AT = 59;

    private static final int LIBRARY_VERSION_AT = 63;
    private static final int HEADER_CRC_AT = 67;

    private static final int MAGIC = 0x0b0c5ecc;
    private static final byte CHECKSUM_CRC32 = 2;
    private static final int LIBRARY_VERSION = 0x010602;
    private static final int FIRST_VERSION_WITH_HEADER_CRC = 0x010200;

    /**
     * Reads {@link #SIZE} bytes from the buffer's position, which it leaves alone.
     *
     * @return empty if there are fewer bytes, or if they are no intact header
     */
    public static Optional<FragmentHeader> parse(ByteBuffer header) {
        if (header.remaining() < SIZE) {
            return Optional.empty();
        }
        // A header is in the byte order of the machine that wrote it.
        ByteBuffer bytes = header.slice(header.position(), SIZE).order(ByteOrder.LITTLE_ENDIAN);
        if (bytes.getInt(MAGIC_AT) != MAGIC) {
            bytes.order(ByteOrder.BIG_ENDIAN);
        }
        int index = bytes.getInt(INDEX_AT);
        int payloadSize = bytes.getInt(PAYLOAD_SIZE_AT);
        long segmentLength = bytes.getLong(SEGMENT_LENGTH_AT);
        if (!isIntact(bytes) || index < 0 || payloadSize < 0 || segmentLength < 0) {
            return Optional.empty();
        }
        OptionalInt crc = bytes.get(CHECKSUM_TYPE_AT) == CHECKSUM_CRC32
                ? OptionalInt.of(bytes.getInt(CHECKSUM_AT))
                : OptionalInt.empty();
        int backendId = Byte.toUnsignedInt(bytes.get(BACKEND_ID_AT));
        return Optional.of(new FragmentHeader(index, payloadSize, segmentLength, backendId, crc));
    }

    /** Whether the pieces together have the payload's size, and its CRC32 if there is one. Leaves positions alone. */
    public boolean matches(ByteBuffer... payloadPieces) {
        long size = 0;
        for (ByteBuffer piece : payloadPieces) {
            size += piece.remaining();
        }
        return size == payloadSize
                && (payloadCrc32.isEmpty() || Crc32s.eitherIs(payloadCrc32.getAsInt(), payloadPieces));
    }

    /** Writes the header of a fragment whose payload is in place. */
    static void stamp(MemorySegment fragment, EcType type, int index, int segmentLength) {
        ByteBuffer bytes = fragment.asByteBuffer().order(ByteOrder.LITTLE_ENDIAN);
        int payloadSize = bytes.capacity() - SIZE;
        bytes.put(0, new byte[SIZE])
                .putInt(INDEX_AT, index)
                .putInt(PAYLOAD_SIZE_AT, payloadSize)
                .putLong(SEGMENT_LENGTH_AT, segmentLength)
                .put(CHECKSUM_TYPE_AT, CHECKSUM_CRC32)
                .putInt(CHECKSUM_AT, Crc32s.standard(bytes.slice(SIZE, payloadSize)))
                .put(BACKEND_ID_AT, (byte) type.backendId)
                .putInt(BACKEND_VERSION_AT, type.backendVersion)
                .putInt(MAGIC_AT, MAGIC)
                .putInt(LIBRARY_VERSION_AT, LIBRARY_VERSION)
                .putInt(HEADER_CRC_AT, Crc32s.standard(bytes.slice(0, MAGIC_AT)));
    }

    private static boolean isIntact(ByteBuffer bytes) {
        int version = bytes.getInt(LIBRARY_VERSION_AT);
        if (bytes.getInt(MAGIC_AT) != MAGIC || version == 0) {
            return false;
        }
        return Integer.compareUnsigned(version, FIRST_VERSION_WITH_HEADER_CRC) < 0
                || Crc32s.eitherIs(bytes.getInt(HEADER_CRC_AT), bytes.slice(0, MAGIC_AT));
    }
}
