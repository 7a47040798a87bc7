package org.needletail.erasure;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;

/** The values of {@code ec_type}, with what each puts in a fragment's header and how it pads. */
enum EcType {
    ISA_L_RS_VAND(4, 0x020d00, 1),
    ISA_L_RS_CAUCHY(7, 0x020e01, 1),
    JERASURE_RS_VAND(1, 0x020000, 2),
    LIBERASURECODE_RS_VAND(6, 0x010000, 2),
    FLAT_XOR_HD_3(3, 0x010000, 4),
    FLAT_XOR_HD_4(3, 0x010000, 4),
    /** Its id is our own, far from those that liberasurecode counts up from 0. */
    BACKBLAZE_RS_VAND(100, 0x010000, 1);

    private static final int LIBERASURECODE_MAX_FRAGMENTS = 32;
    private static final int GF8_MAX_FRAGMENTS = 256;

    final int backendId;
    final int backendVersion;
    /** A payload is a whole number of words of this many bytes. */
    final int wordSize;

    EcType(int backendId, int backendVersion, int wordSize) {
        this.backendId = backendId;
        this.backendVersion = backendVersion;
        this.wordSize = wordSize;
    }

    static EcType named(String name) {
        for (EcType type : values()) {
            if (type.toString().equals(name)) {
                return type;
            }
        }
        String known = Arrays.stream(values()).map(EcType::toString).collect(Collectors.joining(", "));
        throw new IllegalArgumentException("Unknown ec_type '%s': use one of %s".formatted(name, known));
    }

    Matrix parityMatrix(int k, int m) {
        int most = this == BACKBLAZE_RS_VAND ? GF8_MAX_FRAGMENTS : LIBERASURECODE_MAX_FRAGMENTS;
        if (k < 1 || m < 1 || k > most - m) {
            throw new IllegalArgumentException(
                    "%s cannot have %d data and %d parity fragments: use at least 1 of each, and at most %d in all"
                            .formatted(this, k, m, most));
        }
        return switch (this) {
            case ISA_L_RS_VAND -> ReedSolomon.isaVandermonde(k, m);
            case ISA_L_RS_CAUCHY -> ReedSolomon.isaCauchy(k, m);
            case JERASURE_RS_VAND -> ReedSolomon.jerasure(k, m);
            case LIBERASURECODE_RS_VAND -> ReedSolomon.liberasurecode(k, m);
            case FLAT_XOR_HD_3 -> FlatXor.distance3(k, m);
            case FLAT_XOR_HD_4 -> FlatXor.distance4(k, m);
            case BACKBLAZE_RS_VAND -> ReedSolomon.backblaze(k, m);
        };
    }

    /** A few narrow layouts above 4 parities are sound, but Swift refuses those too, so they count as weak. */
    Optional<String> weakness(int k, int m) {
        if (this != ISA_L_RS_VAND || m < 4 || (m == 4 && k <= 21)) {
            return Optional.empty();
        }
        return Optional.of(("isa_l_rs_vand is not sure to decode from every %d of %d fragments once it has more than 4"
                        + " parity fragments, or 4 and more than 21 data fragments: use isa_l_rs_cauchy")
                .formatted(k, k + m));
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
