package org.needletail.erasure;

import java.util.stream.IntStream;

/** The scalar twin of {@link Md5Vectors#compress}, one lane at a time, and the constants of both. */
final class Md5Scalars {
    static final int[] ROTATIONS = {7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21};
    static final int[] SINES = IntStream.rangeClosed(1, 64)
            .map(step -> (int) (long) (Math.abs(StrictMath.sin(step)) * 0x1p32))
            .toArray();

    private static final int[] WORD_OF_STEP = IntStream.range(0, 64)
            .map(step -> 15
                    & switch (step / 16) {
                        case 0 -> step;
                        case 1 -> 5 * step + 1;
                        case 2 -> 3 * step + 5;
                        default -> 7 * step;
                    })
            .toArray();

    private Md5Scalars() {}

    /** Hashes the block of 16 words at {@code base} into one lane of the state. */
    static void compress(int[] state, int lane, int[] words, int base) {
        int lanes = state.length / 4;
        int a = state[lane];
        int b = state[lanes + lane];
        int c = state[2 * lanes + lane];
        int d = state[3 * lanes + lane];
        for (int step = 0; step < 64; step++) {
            int round = step >> 4;
            int mixed = round == 0
                    ? ((c ^ d) & b) ^ d
                    : round == 1 ? ((b ^ c) & d) ^ c : round == 2 ? b ^ c ^ d : (b | ~d) ^ c;
            int sum = a + SINES[step] + words[base + WORD_OF_STEP[step]] + mixed;
            a = d;
            d = c;
            c = b;
            b += Integer.rotateLeft(sum, ROTATIONS[4 * round + (step & 3)]);
        }
        state[lane] += a;
        state[lanes + lane] += b;
        state[2 * lanes + lane] += c;
        state[3 * lanes + lane] += d;
    }
}
