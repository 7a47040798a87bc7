package org.needletail.diskfile.checksum;

import java.nio.ByteBuffer;
import java.util.Base64;
import java.util.Optional;
import java.util.zip.CRC32;
import org.jspecify.annotations.Nullable;

/**
 * The CRC32s of a replica's blocks, kept in its system metadata as {@code 1 ETAG LENGTH BLOCKSIZE BASE64}. The list is
 * bounded: blocks grow with the object. It names the body that it was made for, because Swift's COPY carries system
 * metadata onto other bytes.
 */
public final class BlockChecksums {
    public static final long MIN_BLOCK = 256 << 10;

    private static final String VERSION = "1";

    private static final int MAX_BLOCKS = 128;

    private final long blockSize;
    private final ByteBuffer sums;

    private BlockChecksums(long blockSize, ByteBuffer sums) {
        this.blockSize = blockSize;
        this.sums = sums;
    }

    /** Empty unless the text is a list for this very body. */
    public static Optional<BlockChecksums> parse(String text, String etag, long length) {
        String[] parts = text.split(" ", -1);
        if (parts.length != 5
                || !parts[0].equals(VERSION)
                || !parts[1].equals(etag)
                || !parts[2].equals(Long.toString(length))) {
            return Optional.empty();
        }
        try {
            long blockSize = Long.parseLong(parts[3]);
            byte[] sums = Base64.getDecoder().decode(parts[4]);
            boolean fits = blockSize > 0 && sums.length == Math.ceilDiv(length, blockSize) * Integer.BYTES;
            return fits ? Optional.of(new BlockChecksums(blockSize, ByteBuffer.wrap(sums))) : Optional.empty();
        } catch (IllegalArgumentException malformed) {
            return Optional.empty();
        }
    }

    public long blockSize() {
        return blockSize;
    }

    public BlockCheck check(long block) {
        int expected = sums.getInt((int) block * Integer.BYTES);
        var crc = new CRC32();
        return new BlockCheck() {
            @Override
            public void update(ByteBuffer bytes) {
                crc.update(bytes);
            }

            @Override
            public boolean passed() {
                return (int) crc.getValue() == expected;
            }
        };
    }

    /** Sums a body of any length as it passes. When the list is full, neighbouring blocks merge. */
    public static final class Builder {
        private final int[] sums = new int[MAX_BLOCKS];
        private final CRC32 current = new CRC32();
        private long blockSize = MIN_BLOCK;
        private long length;

        public void update(ByteBuffer bytes) {
            int limit = bytes.limit();
            while (bytes.position() < limit) {
                if (length == blockSize * MAX_BLOCKS) {
                    mergePairs();
                }
                int step = (int) Math.min(limit - bytes.position(), blockSize - length % blockSize);
                current.update(bytes.limit(bytes.position() + step));
                sums[(int) (length / blockSize)] = (int) current.getValue();
                length += step;
                if (length % blockSize == 0) {
                    current.reset();
                }
            }
        }

        private void mergePairs() {
            for (int i = 0; i < MAX_BLOCKS / 2; i++) {
                sums[i] = Crc32Algebra.concatenate(sums[2 * i], sums[2 * i + 1], blockSize);
            }
            blockSize *= 2;
        }

        /** The header's value; null for an empty body, which needs none. */
        public @Nullable String finish(String etag) {
            if (length == 0) {
                return null;
            }
            int count = (int) Math.ceilDiv(length, blockSize);
            ByteBuffer packed = ByteBuffer.allocate(count * Integer.BYTES);
            packed.asIntBuffer().put(sums, 0, count);
            return String.join(
                    " ",
                    VERSION,
                    etag,
                    Long.toString(length),
                    Long.toString(blockSize),
                    Base64.getEncoder().encodeToString(packed.array()));
        }
    }
}
