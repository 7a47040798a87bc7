package org.needletail.erasure;

/**
 * Multiplying by a constant is linear, so a product is the XOR of the products of an element's nibbles. A nibble has 16
 * values, so one table fits a vector, and one instruction looks up a whole vector of nibbles.
 */
final class NibbleTables {
    static final int TABLE = VectorWidth.LOOKUP / Byte.SIZE;

    private NibbleTables() {}

    /**
     * The tables for some rows, in order of column, row, byte of the product, and nibble of the element. Each repeats
     * its 16 entries to fill a vector. A look-up wraps around, so the bits above an index's low nibble do not matter.
     */
    static byte[] of(Matrix matrix, int... rows) {
        GaloisField field = matrix.field();
        int perCoefficient = field.bits() / Byte.SIZE * (field.bits() / 4) * TABLE;
        byte[] tables = new byte[matrix.columns() * rows.length * perCoefficient];
        int at = 0;
        for (int column = 0; column < matrix.columns(); column++) {
            for (int row : rows) {
                for (int out = 0; out < field.bits(); out += Byte.SIZE) {
                    for (int in = 0; in < field.bits(); in += 4) {
                        for (int entry = 0; entry < TABLE; entry++) {
                            tables[at++] = (byte) (field.multiply(matrix.get(row, column), (entry & 15) << in) >>> out);
                        }
                    }
                }
            }
        }
        return tables;
    }
}
