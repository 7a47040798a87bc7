package org.needletail.erasure;

/**
 * GF(2^w). Elements are polynomials over GF(2), so adding is XOR. Every element but 0 is a power of x, so multiplying
 * is adding logarithms.
 */
final class GaloisField {
    static final GaloisField GF8 = new GaloisField(8, 0x11d);
    static final GaloisField GF16 = new GaloisField(16, 0x1100b);

    private final int bits;
    private final int period;
    private final char[] logarithms;
    private final char[] powers;

    private GaloisField(int bits, int polynomial) {
        this.bits = bits;
        period = (1 << bits) - 1;
        logarithms = new char[period + 1];
        // Two periods long, so that a sum of two logarithms needs no reduction.
        powers = new char[2 * period];
        int element = 1;
        for (int exponent = 0; exponent < period; exponent++) {
            logarithms[element] = (char) exponent;
            powers[exponent] = (char) element;
            powers[exponent + period] = (char) element;
            element <<= 1;
            if (element > period) {
                element ^= polynomial;
            }
        }
    }

    int bits() {
        return bits;
    }

    int multiply(int a, int b) {
        return a == 0 || b == 0 ? 0 : powers[logarithms[a] + logarithms[b]];
    }

    int reciprocal(int a) {
        if (a == 0) {
            throw new ArithmeticException("0 has no reciprocal");
        }
        return powers[period - logarithms[a]];
    }

    /** With 0 to the power of 0 taken as 1, as Vandermonde matrices need. */
    int power(int base, int exponent) {
        if (base == 0) {
            return exponent == 0 ? 1 : 0;
        }
        return powers[(int) ((long) logarithms[base] * exponent % period)];
    }
}
