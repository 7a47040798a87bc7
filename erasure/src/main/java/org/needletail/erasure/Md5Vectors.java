package org.needletail.erasure;

import static jdk.incubator.vector.VectorOperators.ROL;
import static jdk.incubator.vector.VectorOperators.XOR;
import static org.needletail.erasure.Md5Scalars.ROTATIONS;
import static org.needletail.erasure.Md5Scalars.SINES;

import java.util.stream.IntStream;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorShape;
import jdk.incubator.vector.VectorSpecies;

/** MD5's compression function (RFC 1321) with one stream in each lane. */
final class Md5Vectors {
    private static final VectorSpecies<Integer> INTS =
            VectorSpecies.of(int.class, VectorShape.forBitSize(VectorWidth.ARITHMETIC));
    static final int LANES = INTS.length();

    /** Picks lanes from two vectors in turn: those of their lower halves, then those of their upper halves. */
    private static final int[] ALTERNATE =
            IntStream.range(0, 2 * LANES).map(i -> i / 2 + i % 2 * LANES).toArray();

    private Md5Vectors() {}

    /** Interleaves the two halves of the first {@code count} words, like a perfect shuffle of cards. */
    static void riffle(int[] from, int[] to, int count) {
        IntVector lower = IntVector.fromArray(INTS, ALTERNATE, 0);
        IntVector upper = IntVector.fromArray(INTS, ALTERNATE, LANES);
        int half = count / 2;
        for (int at = 0; at < half; at += LANES) {
            IntVector first = IntVector.fromArray(INTS, from, at);
            IntVector second = IntVector.fromArray(INTS, from, half + at);
            lower.selectFrom(first, second).intoArray(to, 2 * at);
            upper.selectFrom(first, second).intoArray(to, 2 * at + LANES);
        }
    }

    /**
     * Hashes whole blocks. The rounds stay loops, since 64 written-out steps are more than the JIT inlines. In each
     * step only the last few operations wait for {@code b}, the step before.
     *
     * @param state the vectors a, b, c and d
     * @param words word w of stream s at {@code w * stride + s}, with a vector's room to spare; lanes from {@code
     *     stride} up compute nothing of use
     */
    static void compress(int[] state, int[] words, int stride, int blocks) {
        for (int block = 0; block < blocks; block++) {
            int base = block * 16 * stride;
            IntVector a = IntVector.fromArray(INTS, state, 0);
            IntVector b = IntVector.fromArray(INTS, state, LANES);
            IntVector c = IntVector.fromArray(INTS, state, 2 * LANES);
            IntVector d = IntVector.fromArray(INTS, state, 3 * LANES);
            for (int i = 0; i < 16; i++) {
                IntVector word = IntVector.fromArray(INTS, words, base + i * stride);
                IntVector sum =
                        word.add(SINES[i]).add(a).add(c.lanewise(XOR, d).and(b).lanewise(XOR, d));
                a = d;
                d = c;
                c = b;
                b = sum.lanewise(ROL, ROTATIONS[i & 3]).add(b);
            }
            for (int i = 0; i < 16; i++) {
                IntVector word = IntVector.fromArray(INTS, words, base + ((5 * i + 1) & 15) * stride);
                IntVector sum =
                        word.add(SINES[16 + i]).add(a).add(d.not().and(c)).add(d.and(b));
                a = d;
                d = c;
                c = b;
                b = sum.lanewise(ROL, ROTATIONS[4 + (i & 3)]).add(b);
            }
            for (int i = 0; i < 16; i++) {
                IntVector word = IntVector.fromArray(INTS, words, base + ((3 * i + 5) & 15) * stride);
                IntVector sum =
                        word.add(SINES[32 + i]).add(a).add(c.lanewise(XOR, d).lanewise(XOR, b));
                a = d;
                d = c;
                c = b;
                b = sum.lanewise(ROL, ROTATIONS[8 + (i & 3)]).add(b);
            }
            for (int i = 0; i < 16; i++) {
                IntVector word = IntVector.fromArray(INTS, words, base + ((7 * i) & 15) * stride);
                IntVector sum = word.add(SINES[48 + i]).add(a).add(d.not().or(b).lanewise(XOR, c));
                a = d;
                d = c;
                c = b;
                b = sum.lanewise(ROL, ROTATIONS[12 + (i & 3)]).add(b);
            }
            a.add(IntVector.fromArray(INTS, state, 0)).intoArray(state, 0);
            b.add(IntVector.fromArray(INTS, state, LANES)).intoArray(state, LANES);
            c.add(IntVector.fromArray(INTS, state, 2 * LANES)).intoArray(state, 2 * LANES);
            d.add(IntVector.fromArray(INTS, state, 3 * LANES)).intoArray(state, 3 * LANES);
        }
    }
}
