package org.needletail.erasure;

/**
 * Multiplying by a constant is linear, so a product is the XOR of the products of an element's nibbles. A nibble has 16
 * values, so one table fits a vector, and one instruction looks up a whole vector of nibbles.
 */
final class NibbleTables {
    static final int TABLE = VectorWidth.LOOKUP / Byte.SIZE;

    private NibbleTables() {}

    /**
     * The tables for some rows of a GF(2^8) matrix, in order of column, row and nibble. Each repeats its 16 entries to
     * fill a vector. A look-up wraps around, so the bits above an index's low nibble do not matter.
     */
    static byte[] of(Matrix matrix, int... rows) {
        byte[] tables = new byte[matrix.columns() * rows.length * 2 * TABLE];
        int at = 0;
        for (int column = 0; column < matrix.columns(); column++) {
            for (int row : rows) {
                for (int shift = 0; shift < Byte.SIZE; shift += 4) {
                    for (int entry = 0; entry < TABLE; entry++) {
                        tables[at++] = (byte) GaloisField.GF8.multiply(matrix.get(row, column), (entry & 15) << shift);
                    }
                }
            }
        }
        return tables;
    }
}
