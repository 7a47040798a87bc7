package org.needletail.erasure;

import static org.needletail.erasure.GaloisField.GF16;
import static org.needletail.erasure.GaloisField.GF8;

/**
 * The parity matrices of the Reed-Solomon family: m rows, each the weights of the k data fragments in one parity
 * fragment. Any k fragments decode exactly when every square submatrix is invertible.
 */
final class ReedSolomon {
    private ReedSolomon() {}

    /** A Vandermonde matrix taken as it is. From a certain size on, some of its submatrices are singular. */
    static Matrix isaVandermonde(int k, int m) {
        return new Matrix(GF8, m, k, (row, column) -> GF8.power(2, row * column));
    }

    static Matrix isaCauchy(int k, int m) {
        return new Matrix(GF8, m, k, (row, column) -> GF8.reciprocal((k + row) ^ column));
    }

    static Matrix backblaze(int k, int m) {
        return systematic(new Matrix(GF8, k + m, k, GF8::power));
    }

    static Matrix liberasurecode(int k, int m) {
        return withFirstRowOfOnes(systematic(new Matrix(GF16, k + m, k, GF16::power)));
    }

    /** Its last fragment is the polynomial's value at infinity, which is the leading coefficient. */
    static Matrix jerasure(int k, int m) {
        Matrix extended = new Matrix(GF16, k + m, k, (row, column) -> {
            if (row < k + m - 1) {
                return GF16.power(row, column);
            }
            return column == k - 1 ? 1 : 0;
        });
        Matrix parity = withFirstRowOfOnes(systematic(extended));
        return new Matrix(GF16, m, k, (row, column) -> divide(parity.get(row, column), parity.get(row, 0)));
    }

    /** Changes the basis so that the first k rows are the identity, and returns the rest. */
    private static Matrix systematic(Matrix generator) {
        int k = generator.columns();
        return generator
                .rowRange(k, generator.rows())
                .times(generator.rowRange(0, k).inverse());
    }

    /** Scaling a column keeps every submatrix invertible, and makes the first parity a plain XOR. */
    private static Matrix withFirstRowOfOnes(Matrix parity) {
        return new Matrix(
                GF16,
                parity.rows(),
                parity.columns(),
                (row, column) -> divide(parity.get(row, column), parity.get(0, column)));
    }

    private static int divide(int dividend, int divisor) {
        return GF16.multiply(dividend, GF16.reciprocal(divisor));
    }
}
