package org.needletail.erasure;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * MD5s side by side. One MD5 is a chain in which each step waits for the last, but a vector takes that step for one
 * stream in each lane. This class buffers and pads the streams; {@link Md5Vectors} computes.
 */
final class LaneMd5 implements Md5Group {
    private static final int BLOCK = 64;
    /** The bytes of each stream that are gathered before they are hashed. All buffers together fit the L1 cache. */
    private static final int CHUNK = 8 * BLOCK;

    private static final int[] INITIAL_STATE = {0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476};
    private static final int LANES = Md5Vectors.LANES;

    private final JitWarmupGuard patience;
    private final int streams;
    /** Streams in a batch: a power of two, and at most one for each lane. */
    private final int batchSize;
    /** For each batch, one chunk after the other. */
    private final int[][] chunks;

    private final MemorySegment[] chunkBytes;
    private final int[][] states;
    private final int[] scratch;
    private long length;

    LaneMd5(int streams, JitWarmupGuard patience) {
        this.patience = patience;
        this.streams = streams;
        batchSize = Math.min(LANES, Integer.highestOneBit(2 * streams - 1));
        int batches = Math.ceilDiv(streams, batchSize);
        scratch = new int[batchSize * CHUNK / Integer.BYTES + LANES];
        chunks = new int[batches][scratch.length];
        chunkBytes = new MemorySegment[streams];
        Arrays.setAll(
                chunkBytes,
                i -> MemorySegment.ofArray(chunks[i / batchSize]).asSlice((long) (i % batchSize) * CHUNK, CHUNK));
        states = new int[batches][INITIAL_STATE.length * LANES];
        for (int[] state : states) {
            Arrays.setAll(state, i -> INITIAL_STATE[i / LANES]);
        }
    }

    @Override
    public void update(MemorySegment[] pieces) {
        long size = pieces[0].byteSize();
        JitWarmupGuard.Watch watch = patience.watchOneCall();
        boolean inLanes = true;
        for (long at = 0; at < size; ) {
            long filled = length % CHUNK;
            long count = Math.min(CHUNK - filled, size - at);
            for (int i = 0; i < streams; i++) {
                MemorySegment.copy(pieces[i], at, chunkBytes[i], filled, count);
            }
            at += count;
            length += count;
            if (filled + count == CHUNK) {
                if (inLanes) {
                    hash(CHUNK / BLOCK);
                    inLanes = !watch.hasRunOut(at * streams);
                } else {
                    hashOneByOne();
                }
            }
        }
    }

    @Override
    public byte[][] finish() {
        // A 1 bit, zeros, and the length in bits, so as to end on a block.
        int padding = BLOCK - (int) ((length + Long.BYTES) % BLOCK);
        ByteBuffer trailer = ByteBuffer.allocate(padding + Long.BYTES).order(ByteOrder.LITTLE_ENDIAN);
        trailer.put(0, (byte) 0x80).putLong(padding, length * Byte.SIZE);
        MemorySegment[] trailers = new MemorySegment[streams];
        Arrays.fill(trailers, MemorySegment.ofBuffer(trailer));
        update(trailers);
        hash((int) (length % CHUNK) / BLOCK);

        byte[][] digests = new byte[streams][];
        Arrays.setAll(digests, this::digest);
        return digests;
    }

    private void hash(int blocks) {
        for (int batch = 0; batch < states.length; batch++) {
            int[] words = chunks[batch];
            int[] spare = scratch;
            // Each riffle moves one bit of the stream's number from the top of a word's index to the bottom.
            for (int together = 1; together < batchSize; together *= 2) {
                Md5Vectors.riffle(words, spare, batchSize * CHUNK / Integer.BYTES);
                int[] riffled = spare;
                spare = words;
                words = riffled;
            }
            Md5Vectors.compress(states[batch], words, batchSize, blocks);
        }
    }

    private void hashOneByOne() {
        for (int stream = 0; stream < streams; stream++) {
            int lane = stream % batchSize;
            for (int at = 0; at < CHUNK; at += BLOCK) {
                Md5Scalars.compress(
                        states[stream / batchSize],
                        lane,
                        chunks[stream / batchSize],
                        (lane * CHUNK + at) / Integer.BYTES);
            }
        }
    }

    private byte[] digest(int stream) {
        ByteBuffer digest =
                ByteBuffer.allocate(INITIAL_STATE.length * Integer.BYTES).order(ByteOrder.LITTLE_ENDIAN);
        for (int word = 0; word < INITIAL_STATE.length; word++) {
            digest.putInt(states[stream / batchSize][word * LANES + stream % batchSize]);
        }
        return digest.array();
    }
}
