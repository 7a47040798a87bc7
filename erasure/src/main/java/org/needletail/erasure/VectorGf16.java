package org.needletail.erasure;

import static jdk.incubator.vector.VectorOperators.XOR;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.stream.IntStream;
import jdk.incubator.vector.ShortVector;
import jdk.incubator.vector.VectorShape;
import jdk.incubator.vector.VectorSpecies;

/**
 * GF(2^16) by Horner's rule. A weight is a polynomial in x, so a row's sum is built from the top bit down: add the
 * sources whose weight has that bit, multiply by x, and go on to the next. That uses every lane, also where look-ups cannot.
 */
final class VectorGf16 extends SteppedProduct {
    private static final VectorSpecies<Short> WORDS =
            VectorSpecies.of(short.class, VectorShape.forBitSize(VectorWidth.ARITHMETIC));
    private static final int LANES = WORDS.length();
    private static final int WORDS_IN_STEP = 8 * LANES;

    /** The words from one source's copy to the next. An odd number of cache lines spreads them over the sets. */
    private static final int STRIDE = BLOCK / Short.BYTES + 96;

    /** What x^16 equals, and so what a word's top bit becomes when it is shifted out. */
    private static final short CARRY = (short) GaloisField.GF16.power(2, Short.SIZE);

    private static final int TIMES_X = -1;
    private static final int END = -2;

    /** For each row, in order: the offset of a copy to add, {@link #TIMES_X}, and last {@link #END}. */
    private final int[][] recipes;

    VectorGf16(Matrix matrix, RegionProduct scalar, JitWarmupGuard patience) {
        super(WORDS_IN_STEP * Short.BYTES, scalar, patience);
        recipes = IntStream.range(0, matrix.rows())
                .mapToObj(row -> recipe(matrix, row))
                .toArray(int[][]::new);
    }

    private static int[] recipe(Matrix matrix, int row) {
        IntStream.Builder recipe = IntStream.builder();
        for (int bit = Short.SIZE - 1; bit >= 0; bit--) {
            for (int column = 0; column < matrix.columns(); column++) {
                if (((matrix.get(row, column) >> bit) & 1) == 1) {
                    recipe.add(column * STRIDE);
                }
            }
            recipe.add(bit == 0 ? END : TIMES_X);
        }
        return recipe.build().dropWhile(entry -> entry == TIMES_X).toArray();
    }

    /** Each source is read about eight times for each row, so it is first copied to where the nearest cache keeps it. */
    @Override
    Steps over(MemorySegment[] sources, MemorySegment[] targets, int length) {
        short[] copies = new short[sources.length * STRIDE];
        short[] sums = new short[STRIDE];
        return (from, to) -> {
            int words = (to - from) / Short.BYTES;
            for (int column = 0; column < sources.length; column++) {
                MemorySegment.copy(
                        sources[column], ValueLayout.JAVA_SHORT_UNALIGNED, from, copies, column * STRIDE, words);
            }
            for (int row = 0; row < recipes.length; row++) {
                for (int at = 0; at < words; at += WORDS_IN_STEP) {
                    follow(recipes[row], copies, sums, at);
                }
                MemorySegment.copy(sums, 0, targets[row], ValueLayout.JAVA_SHORT_UNALIGNED, from, words);
            }
        };
    }

    private static void follow(int[] recipe, short[] copies, short[] sums, int at) {
        ShortVector zero = ShortVector.zero(WORDS);
        ShortVector minusOne = ShortVector.broadcast(WORDS, (short) -1);
        ShortVector two = ShortVector.broadcast(WORDS, (short) 2);
        ShortVector carry = ShortVector.broadcast(WORDS, CARRY);
        ShortVector s0 = zero;
        ShortVector s1 = zero;
        ShortVector s2 = zero;
        ShortVector s3 = zero;
        ShortVector s4 = zero;
        ShortVector s5 = zero;
        ShortVector s6 = zero;
        ShortVector s7 = zero;
        for (int i = 0; ; i++) {
            // The mask only hides a counted loop. The JIT would split that in three, and spill the sums to memory.
            for (; recipe[i] >= 0; i = (i + 1) & Integer.MAX_VALUE) {
                int source = recipe[i] + at;
                s0 = ShortVector.fromArray(WORDS, copies, source).lanewise(XOR, s0);
                s1 = ShortVector.fromArray(WORDS, copies, source + LANES).lanewise(XOR, s1);
                s2 = ShortVector.fromArray(WORDS, copies, source + 2 * LANES).lanewise(XOR, s2);
                s3 = ShortVector.fromArray(WORDS, copies, source + 3 * LANES).lanewise(XOR, s3);
                s4 = ShortVector.fromArray(WORDS, copies, source + 4 * LANES).lanewise(XOR, s4);
                s5 = ShortVector.fromArray(WORDS, copies, source + 5 * LANES).lanewise(XOR, s5);
                s6 = ShortVector.fromArray(WORDS, copies, source + 6 * LANES).lanewise(XOR, s6);
                s7 = ShortVector.fromArray(WORDS, copies, source + 7 * LANES).lanewise(XOR, s7);
            }
            if (recipe[i] == END) {
                break;
            }
            // Clamping to [-1, 0] spreads the top bit over a word. A shift would tie up a register for its count.
            s0 = zero.min(s0).max(minusOne).and(carry).lanewise(XOR, two.mul(s0));
            s1 = zero.min(s1).max(minusOne).and(carry).lanewise(XOR, two.mul(s1));
            s2 = zero.min(s2).max(minusOne).and(carry).lanewise(XOR, two.mul(s2));
            s3 = zero.min(s3).max(minusOne).and(carry).lanewise(XOR, two.mul(s3));
            s4 = zero.min(s4).max(minusOne).and(carry).lanewise(XOR, two.mul(s4));
            s5 = zero.min(s5).max(minusOne).and(carry).lanewise(XOR, two.mul(s5));
            s6 = zero.min(s6).max(minusOne).and(carry).lanewise(XOR, two.mul(s6));
            s7 = zero.min(s7).max(minusOne).and(carry).lanewise(XOR, two.mul(s7));
        }
        s0.intoArray(sums, at);
        s1.intoArray(sums, at + LANES);
        s2.intoArray(sums, at + 2 * LANES);
        s3.intoArray(sums, at + 3 * LANES);
        s4.intoArray(sums, at + 4 * LANES);
        s5.intoArray(sums, at + 5 * LANES);
        s6.intoArray(sums, at + 6 * LANES);
        s7.intoArray(sums, at + 7 * LANES);
    }
}
