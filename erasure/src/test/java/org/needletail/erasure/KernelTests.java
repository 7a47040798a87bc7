package org.needletail.erasure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;

/** The build runs these at the processor's own width, and again at each width. */
class KernelTests {
    /** One that never leaves its vector loops, and one that hands over to the scalar twin as early as it can. */
    private static final List<Kernels> BOTH_WAYS = List.of(
            new VectorKernels(JitWarmupGuard.ENDLESS), new VectorKernels(new JitWarmupGuard(Long.MIN_VALUE / 2)));

    @Example
    void theDefaultKernelsAreTheVectorOnes() {
        assertThat(Kernels.DEFAULT.product(FlatXor.distance3(3, 3))).isInstanceOf(VectorXor.class);
        assertThat(Kernels.DEFAULT.product(ReedSolomon.isaCauchy(4, 2))).isInstanceOf(VectorGf8.class);
        assertThat(Kernels.DEFAULT.product(ReedSolomon.jerasure(4, 2))).isInstanceOf(VectorGf16.class);
        assertThat(Kernels.DEFAULT.md5(6)).isInstanceOf(LaneMd5.class);
    }

    @Example
    void theWidthIsTheConfiguredOneOrSuitsTheProcessor() {
        assertThat(NibbleTables.TABLE * 8).isEqualTo(Integer.getInteger(VectorWidth.PROPERTY, VectorWidth.LOOKUP));
        assertThat(Md5Vectors.LANES * 32).isEqualTo(Integer.getInteger(VectorWidth.PROPERTY, VectorWidth.ARITHMETIC));
        assertThat(VectorWidth.forLookups(256, "flags : avx avx2")).isEqualTo(128);
        assertThat(VectorWidth.forLookups(512, "flags : avx512f avx512bw")).isEqualTo(128);
        assertThat(VectorWidth.forLookups(512, "flags : avx512bw avx512vbmi")).isEqualTo(512);
    }

    @Property(seed = "1", tries = 300)
    void eachKernelEqualsItsScalarTwin(
            @ForAll @IntRange(min = 1, max = 9) int rows,
            @ForAll @IntRange(min = 1, max = 12) int columns,
            @ForAll @IntRange(max = 9000) int length,
            @ForAll long seed) {
        Random random = new Random(seed);
        compare(new Matrix(GaloisField.GF8, rows, columns, (_, _) -> random.nextInt(2)), length, random);
        compare(new Matrix(GaloisField.GF8, rows, columns, (_, _) -> random.nextInt(1 << 8)), length, random);
        compare(new Matrix(GaloisField.GF16, rows, columns, (_, _) -> random.nextInt(1 << 16)), length & ~1, random);
        compare(ReedSolomon.jerasure(columns, rows), length & ~1, random);
        int[] bitsInRow = random.ints(rows, 0, 9).toArray();
        Matrix smallWeights =
                new Matrix(GaloisField.GF16, rows, columns, (row, _) -> random.nextInt(1 << bitsInRow[row]));
        compare(smallWeights, length & ~1, random);
    }

    @Example
    void theWidestLayoutIsRightAroundEachStepAndBlock() {
        Random random = new Random(3);
        for (int edge : new int[] {64, 128, 256, 512, 2048, 2048 + 128, 2048 + 256, 2048 + 512}) {
            for (int length = edge - 2; length <= edge + 2; length += 2) {
                compare(ReedSolomon.isaCauchy(30, 2), length, random);
                compare(ReedSolomon.jerasure(30, 2), length, random);
            }
        }
    }

    @Example
    void threadsMayShareAProduct() {
        int length = 1 << 14;
        for (Matrix matrix : List.of(ReedSolomon.isaCauchy(4, 2), ReedSolomon.jerasure(4, 2))) {
            RegionProduct shared = BOTH_WAYS.getFirst().product(matrix);
            IntStream.range(0, 32).parallel().forEach(seed -> {
                MemorySegment[] sources = new MemorySegment[matrix.columns()];
                Arrays.setAll(sources, i -> Samples.direct(Samples.random(length, 4L * seed + i)));
                assertThat(product(shared, matrix, sources, length))
                        .isEqualTo(product(new ScalarKernels().product(matrix), matrix, sources, length));
            });
        }
    }

    @Property(seed = "2", tries = 200)
    void archiveDigestsEqualTheJdks(
            @ForAll @IntRange(min = 1, max = 34) int archives,
            @ForAll @Size(max = 5) List<@IntRange(max = 5000) Integer> lengths)
            throws NoSuchAlgorithmException {
        compareDigests(archives, lengths);
    }

    @Example
    void digestsArePaddedRightAtEveryLength() throws NoSuchAlgorithmException {
        for (int length = 0; length <= 1100; length++) {
            compareDigests(3, List.of(length));
        }
    }

    private static void compare(Matrix matrix, int length, Random random) {
        MemorySegment[] sources = new MemorySegment[matrix.columns()];
        Arrays.setAll(
                sources,
                i -> Samples.direct(Samples.random(i + length, random.nextLong()))
                        .asSlice(i)
                        .asReadOnly());

        Object[] expected = product(new ScalarKernels().product(matrix), matrix, sources, length);
        BOTH_WAYS.forEach(kernels -> assertThat(product(kernels.product(matrix), matrix, sources, length))
                .isEqualTo(expected));
        sources[0] = MemorySegment.ofArray(Samples.bytes(sources[0]));
        assertThat(product(BOTH_WAYS.getFirst().product(matrix), matrix, sources, length))
                .isEqualTo(expected);
    }

    @Example
    void theKernelThatWorksByAddressRefusesMemoryThatIsNotItsToUse() {
        RegionProduct product = BOTH_WAYS.getFirst().gf8(ReedSolomon.isaCauchy(1, 1));
        MemorySegment[] sound = {Samples.direct(new byte[1024])};
        MemorySegment closed;
        try (Arena arena = Arena.ofConfined()) {
            closed = arena.allocate(1024);
        }
        MemorySegment other = Samples.direct(new byte[1024]);

        for (MemorySegment bad : List.of(closed, other.asSlice(1), other.asReadOnly())) {
            assertThatThrownBy(() -> product.apply(sound, new MemorySegment[] {bad}, 1024))
                    .isInstanceOf(RuntimeException.class);
        }
        assertThatThrownBy(() -> product.apply(new MemorySegment[] {other.asSlice(1)}, sound, 1024))
                .isInstanceOf(IndexOutOfBoundsException.class);
    }

    /** The targets lie at odd addresses, and are too long, to show a write past the end. */
    private static Object[] product(RegionProduct product, Matrix matrix, MemorySegment[] sources, int length) {
        MemorySegment[] targets = new MemorySegment[matrix.rows()];
        Arrays.setAll(targets, _ -> Samples.garbage(length + 129).asSlice(1));
        product.apply(sources, targets, length);
        return Arrays.stream(targets).map(Samples::bytes).toArray();
    }

    private static void compareDigests(int archives, List<Integer> lengths) throws NoSuchAlgorithmException {
        int total = lengths.stream().mapToInt(Integer::intValue).sum();
        MemorySegment[] whole = new MemorySegment[archives];
        String[] expected = new String[archives];
        for (int i = 0; i < archives; i++) {
            byte[] archive = Samples.random(total, i);
            whole[i] = Samples.direct(archive);
            expected[i] =
                    HexFormat.of().formatHex(MessageDigest.getInstance("MD5").digest(archive));
        }

        ArchiveDigests digests = new ArchiveDigests(archives);
        List<Md5Group> groups =
                BOTH_WAYS.stream().map(kernels -> kernels.md5(archives)).toList();
        for (int length : lengths) {
            MemorySegment[] pieces =
                    Arrays.stream(whole).map(rest -> rest.asSlice(0, length)).toArray(MemorySegment[]::new);
            digests.update(pieces);
            groups.forEach(group -> group.update(pieces));
            Arrays.setAll(whole, i -> whole[i].asSlice(length));
        }
        assertThat(digests.finish()).isEqualTo(expected);
        groups.forEach(group -> assertThat(Arrays.stream(group.finish()).map(HexFormat.of()::formatHex))
                .containsExactly(expected));
    }
}
