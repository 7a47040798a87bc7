package org.needletail.erasure;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import jdk.incubator.vector.VectorShape;

/** The vector widths in bits. They are constants, because the JIT turns only a constant width into instructions. */
final class VectorWidth {
    /** Sets every kernel's width, in place of the choice by processor. */
    static final String PROPERTY = "needletail.vector.bits";

    static final int NARROWEST = 128;
    private static final int WIDEST = 512;

    /** For XOR, GF(2^16) and MD5, which gain from every lane. */
    static final int ARITHMETIC =
            configuredOr(Math.min(VectorShape.preferredShape().vectorBitSize(), WIDEST));

    /** For GF(2^8), which looks bytes up in tables held in registers. */
    static final int LOOKUP = configuredOr(forLookups(ARITHMETIC, processorFeatures()));

    private VectorWidth() {}

    /** Without VBMI, x86 has no byte look-up across more than 128 bits, and emulating one costs more than it gains. */
    static int forLookups(int widest, String features) {
        return features.contains("avx512vbmi") ? widest : NARROWEST;
    }

    private static int configuredOr(int chosen) {
        String configured = System.getProperty(PROPERTY);
        return switch (configured) {
            case null -> chosen;
            case "128", "256", "512" -> Integer.parseInt(configured);
            default ->
                throw new IllegalArgumentException(
                        "%s is '%s': set it to 128, 256 or 512, or leave it out".formatted(PROPERTY, configured));
        };
    }

    private static String processorFeatures() {
        try (Stream<String> lines = Files.lines(Path.of("/proc/cpuinfo"))) {
            return lines.filter(line -> line.startsWith("flags")).findFirst().orElse("");
        } catch (IOException | UncheckedIOException notLinux) {
            return "";
        }
    }
}
