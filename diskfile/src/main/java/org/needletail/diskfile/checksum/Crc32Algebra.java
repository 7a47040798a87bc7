package org.needletail.diskfile.checksum;

/**
 * A CRC is a remainder of polynomials over GF(2), so that of A followed by B is A's, shifted by B's length, plus B's.
 * Polynomials are held bit-reversed, as CRC32 holds them: the top bit is the constant term.
 */
final class Crc32Algebra {
    private static final int MODULUS = 0xEDB88320;
    private static final int X_TO_THE_8 = 0x8000_0000 >>> 8;

    private Crc32Algebra() {}

    static int concatenate(int first, int second, long secondLength) {
        int shifted = first;
        int power = X_TO_THE_8;
        for (long bits = secondLength; bits != 0; bits >>>= 1) {
            if ((bits & 1) != 0) {
                shifted = multiply(shifted, power);
            }
            power = multiply(power, power);
        }
        return shifted ^ second;
    }

    /** Horner's rule, from the highest term of {@code left} down. */
    private static int multiply(int left, int right) {
        int product = 0;
        for (int bit = 0; bit < Integer.SIZE; bit++) {
            product = (product >>> 1) ^ (-(product & 1) & MODULUS);
            product ^= -(left >>> bit & 1) & right;
        }
        return product;
    }
}
