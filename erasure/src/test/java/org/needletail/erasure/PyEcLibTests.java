package org.needletail.erasure;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("swift")
class PyEcLibTests {
    @AutoClose
    private final PyEcLib pyEcLib;

    PyEcLibTests() throws IOException {
        pyEcLib = new PyEcLib();
    }

    @ParameterizedTest
    @ValueSource(strings = {"isa_l_rs_vand", "isa_l_rs_cauchy", "jerasure_rs_vand", "liberasurecode_rs_vand"})
    void everyReedSolomonLayoutGivesTheSameFragments(String type) throws IOException {
        for (int k = 1; k < 32; k++) {
            for (int m = 1; k + m <= 32; m++) {
                assertSameFragments(new Layout(type, k, m), Samples.random(301, k));
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"3,3,3", "3,5,10", "3,6,15", "4,5,10", "4,6,20"})
    void everyFlatXorLayoutGivesTheSameFragments(int distance, int m, int mostData) throws IOException {
        for (int k = m; k <= mostData; k++) {
            assertSameFragments(new Layout("flat_xor_hd_" + distance, k, m), Samples.random(301, k));
        }
    }

    @ParameterizedTest
    @CsvSource({
        "isa_l_rs_vand,4,2",
        "isa_l_rs_vand,10,4",
        "isa_l_rs_cauchy,4,2",
        "isa_l_rs_cauchy,10,4",
        "jerasure_rs_vand,10,4",
        "liberasurecode_rs_vand,10,4",
        "flat_xor_hd_3,3,3",
        "flat_xor_hd_4,10,5"
    })
    void eachSideDecodesTheOthersFragmentsAndAMixture(String type, int k, int m) throws IOException {
        Layout layout = new Layout(type, k, m);
        Random random = new Random(1);
        for (int length : new int[] {0, 1, 2, k - 1, k, 2 * k + 1, 4 * k, 4096, 65_537, 1 << 20}) {
            byte[] segment = Samples.random(length, length);
            assertSameFragments(layout, segment);
            List<byte[]> ours = layout.encode(segment);
            List<byte[]> theirs = pyEcLib.encodeAsSwiftDoes(layout, segment);
            List<byte[]> mixed = IntStream.range(0, k + m)
                    .mapToObj(i -> (i % 2 == 0 ? ours : theirs).get(i))
                    .toList();
            BitSet left = Samples.range(0, k + m);
            random.ints(0, k + m).distinct().limit(layout.tolerance()).forEach(left::clear);
            int lost = left.nextClearBit(0);

            assertThat(pyEcLib.decode(layout, left.stream().mapToObj(ours::get).toList()))
                    .isEqualTo(segment);
            assertThat(pyEcLib.decode(layout, left.stream().mapToObj(mixed::get).toList()))
                    .isEqualTo(segment);
            assertThat(layout.decode(theirs, left, length)).isEqualTo(segment);
            assertThat(layout.rebuild(theirs, left, lost, length)).isEqualTo(ours.get(lost));
        }
    }

    private void assertSameFragments(Layout layout, byte[] segment) throws IOException {
        assertThat(layout.encode(segment).toArray())
                .as("%s, %d bytes", layout, segment.length)
                .isEqualTo(pyEcLib.encodeWithCrc32(layout, segment).toArray());
    }
}
