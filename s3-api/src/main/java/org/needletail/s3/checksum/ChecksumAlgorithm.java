package org.needletail.s3.checksum;

import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.zip.Checksum;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Error;
import org.needletail.transport.Headers;

/** Named as S3 names them. */
public enum ChecksumAlgorithm {
    CRC32(4, 0xEDB88320L),
    CRC32C(4, 0x82F63B78L),
    CRC64NVME(8, Crc64Nvme.POLYNOMIAL),
    SHA1(20, 0),
    SHA256(32, 0);

    public static final String HEADER_PREFIX = "X-Amz-Checksum-";
    public static final String NAMING_HEADER = HEADER_PREFIX + "Algorithm";

    private final int bytes;

    /** Bit-reversed; zero for a hash. */
    private final long polynomial;

    /** One computation under way. */
    public record Running(Consumer<ByteBuffer> sink, Supplier<byte[]> result) {
        public static Running of(MessageDigest digest) {
            return new Running(digest::update, digest::digest);
        }
    }

    ChecksumAlgorithm(int bytes, long polynomial) {
        this.bytes = bytes;
        this.polynomial = polynomial;
    }

    public static ChecksumAlgorithm named(String name) {
        return Arrays.stream(values())
                .filter(algorithm -> algorithm.name().equalsIgnoreCase(name))
                .findAny()
                .orElseThrow(() -> S3Error.notImplemented("The checksum algorithm " + name));
    }

    /** The one whose value these headers give, if any. */
    public static Optional<ChecksumAlgorithm> givenIn(Headers headers) {
        List<ChecksumAlgorithm> given = Arrays.stream(values())
                .filter(algorithm -> headers.has(algorithm.header()))
                .toList();
        if (given.size() > 1) {
            throw S3Code.InvalidRequest.error("Expecting a single x-amz-checksum- header.");
        }
        return given.stream().findAny();
    }

    public String header() {
        return HEADER_PREFIX + name();
    }

    public String element() {
        return "Checksum" + name();
    }

    public boolean isCrc() {
        return polynomial != 0;
    }

    public Running start() {
        return switch (this) {
            case CRC32 -> running(new java.util.zip.CRC32());
            case CRC32C -> running(new java.util.zip.CRC32C());
            case CRC64NVME -> running(new Crc64Nvme());
            case SHA1 -> Running.of(digest("SHA-1"));
            case SHA256 -> Running.of(digest("SHA-256"));
        };
    }

    private Running running(Checksum crc) {
        return new Running(crc::update, () -> toBytes(crc.getValue()));
    }

    private static MessageDigest digest(String name) {
        try {
            return MessageDigest.getInstance(name);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("this Java lacks " + name, e);
        }
    }

    /** The CRC of no bytes. */
    byte[] ofNothing() {
        return new byte[bytes];
    }

    /** The CRC of two stretches of bytes together, from that of each. Appending n bytes multiplies the first by x^(8n). */
    byte[] concatenate(byte[] first, byte[] second, long secondLength) {
        long shifted = new BigInteger(1, first).longValue();
        long power = 1L << (8 * bytes - 9);
        for (long left = secondLength; left != 0; left >>>= 1, power = multiply(power, power)) {
            shifted = (left & 1) == 0 ? shifted : multiply(shifted, power);
        }
        return toBytes(shifted ^ new BigInteger(1, second).longValue());
    }

    /** Modulo the polynomial. The highest bit stands for x^0. */
    private long multiply(long left, long right) {
        long product = 0;
        long term = right;
        for (long bit = 1L << (8 * bytes - 1); bit != 0; bit >>>= 1) {
            product ^= (left & bit) == 0 ? 0 : term;
            term = (term >>> 1) ^ (-(term & 1) & polynomial);
        }
        return product;
    }

    private byte[] toBytes(long crc) {
        return Arrays.copyOfRange(ByteBuffer.allocate(8).putLong(crc).array(), 8 - bytes, 8);
    }
}
