package org.needletail.erasure;

/**
 * The flat XOR codes that liberasurecode defines. Each parity is the XOR of the data fragments whose bits are set in
 * its mask. A code of Hamming distance d survives any d-1 losses. The masks are part of the format, not derivable.
 */
final class FlatXor {
    private FlatXor() {}

    static Matrix distance3(int k, int m) {
        return switch (k + "+" + m) {
            case "3+3" -> parity(k, 5, 6, 3);
            case "5+5" -> parity(k, 3, 12, 17, 6, 24);
            case "6+5" -> parity(k, 35, 44, 17, 6, 24);
            case "7+5" -> parity(k, 35, 44, 81, 70, 24);
            case "8+5" -> parity(k, 163, 44, 81, 70, 152);
            case "9+5" -> parity(k, 163, 300, 337, 70, 152);
            case "10+5" -> parity(k, 163, 300, 337, 582, 664);
            case "6+6" -> parity(k, 3, 48, 36, 24, 9, 6);
            case "7+6" -> parity(k, 67, 112, 36, 24, 9, 6);
            case "8+6" -> parity(k, 67, 112, 164, 152, 9, 6);
            case "9+6" -> parity(k, 67, 112, 164, 152, 265, 262);
            case "10+6" -> parity(k, 579, 112, 676, 152, 265, 262);
            case "11+6" -> parity(k, 579, 1136, 676, 152, 1289, 262);
            case "12+6" -> parity(k, 579, 1136, 676, 2200, 1289, 2310);
            case "13+6" -> parity(k, 4675, 1136, 676, 6296, 1289, 2310);
            case "14+6" -> parity(k, 4675, 9328, 676, 6296, 1289, 10502);
            case "15+6" -> parity(k, 4675, 9328, 17060, 6296, 17673, 10502);
            default -> throw noSuchCode(3, k, m, "3+3, 5..10+5 or 6..15+6");
        };
    }

    static Matrix distance4(int k, int m) {
        return switch (k + "+" + m) {
            case "5+5" -> parity(k, 7, 25, 14, 19, 28);
            case "6+5" -> parity(k, 39, 57, 46, 19, 28);
            case "7+5" -> parity(k, 103, 57, 46, 83, 92);
            case "8+5" -> parity(k, 103, 185, 174, 211, 92);
            case "9+5" -> parity(k, 359, 441, 174, 211, 348);
            case "10+5" -> parity(k, 359, 441, 686, 723, 860);
            case "6+6" -> parity(k, 7, 56, 56, 11, 21, 38);
            case "7+6" -> parity(k, 71, 120, 120, 11, 21, 38);
            case "8+6" -> parity(k, 71, 120, 120, 139, 149, 166);
            case "9+6" -> parity(k, 327, 376, 120, 395, 149, 166);
            case "10+6" -> parity(k, 327, 376, 632, 395, 661, 678);
            case "11+6" -> parity(k, 1351, 1400, 632, 395, 1685, 678);
            case "12+6" -> parity(k, 1649, 3235, 2375, 718, 1436, 2872);
            case "13+6" -> parity(k, 5447, 5496, 2680, 2443, 1685, 6822);
            case "14+6" -> parity(k, 5447, 5496, 10872, 10635, 9877, 6822);
            case "15+6" -> parity(k, 21831, 5496, 27256, 27019, 9877, 6822);
            case "16+6" -> parity(k, 21831, 38264, 27256, 27019, 42645, 39590);
            case "17+6" -> parity(k, 87367, 38264, 92792, 27019, 108181, 39590);
            case "18+6" -> parity(k, 87367, 169336, 92792, 158091, 108181, 170662);
            case "19+6" -> parity(k, 349511, 169336, 354936, 158091, 108181, 432806);
            case "20+6" -> parity(k, 349511, 693624, 354936, 682379, 632469, 432806);
            default -> throw noSuchCode(4, k, m, "5..10+5 or 6..20+6");
        };
    }

    private static Matrix parity(int k, int... masks) {
        return new Matrix(GaloisField.GF8, masks.length, k, (row, column) -> (masks[row] >>> column) & 1);
    }

    private static IllegalArgumentException noSuchCode(int distance, int k, int m, String layouts) {
        return new IllegalArgumentException(
                "flat_xor_hd_%d has no code with %d data and %d parity fragments: use %s (data+parity)"
                        .formatted(distance, k, m, layouts));
    }
}
