package org.needletail.erasure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.needletail.erasure.Samples.bits;
import static org.needletail.erasure.Samples.range;

import java.util.BitSet;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SubsetTests {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "isa_l_rs_vand",
                "isa_l_rs_cauchy",
                "jerasure_rs_vand",
                "liberasurecode_rs_vand",
                "backblaze_rs_vand"
            })
    void reedSolomonDecodesFromAnyKFragments(String type) {
        checkEverySubset(new Layout(type, 6, 4), subset -> subset.cardinality() >= 6);
    }

    /** A subset is ambiguous exactly when it is all zeros for some data that is not. */
    @ParameterizedTest
    @CsvSource({"flat_xor_hd_3,3,3", "flat_xor_hd_3,6,5", "flat_xor_hd_4,5,5", "flat_xor_hd_4,6,6"})
    void flatXorDecodesEverySubsetThatIsNotAmbiguous(String type, int k, int m) {
        Layout layout = new Layout(type, k, m);
        List<BitSet> codewords = IntStream.range(1, 1 << k)
                .mapToObj(data -> nonZeroFragments(layout, data))
                .toList();

        checkEverySubset(layout, subset -> codewords.stream().allMatch(subset::intersects));
    }

    @Test
    void isaVandermondeIsSoundUpToItsLimits() {
        for (Layout layout : List.of(new Layout("isa_l_rs_vand", 21, 4), new Layout("isa_l_rs_vand", 29, 3))) {
            assertThat(layout.codec().weakness()).isEmpty();
            assertThat(survives(layout.codec(), range(0, layout.k() + layout.m()), 0, layout.m()))
                    .isTrue();
        }
    }

    @ParameterizedTest
    @CsvSource({"22,4", "6,5", "10,5"})
    void isaVandermondeBeyondItsLimitsIsWeakButWorks(int k, int m) {
        Layout layout = new Layout("isa_l_rs_vand", k, m);
        byte[] segment = Samples.random(999, 1);

        assertThat(layout.codec().weakness().orElseThrow()).contains("isa_l_rs_cauchy");
        assertThat(survives(layout.codec(), range(0, k + m), 0, m)).isFalse();
        assertThat(layout.decode(layout.encode(segment), range(m, k + m), segment.length))
                .isEqualTo(segment);
        assertThat(ErasureCodec.of("isa_l_rs_cauchy", k, m).weakness()).isEmpty();
    }

    @Test
    void indexesBeyondTheLayoutDoNotCount() {
        assertThat(ErasureCodec.of("isa_l_rs_vand", 4, 2).canDecode(bits(0, 1, 2, 6, 99)))
                .isFalse();
    }

    @Test
    void decodeMatricesAreCachedWithinABound() {
        LinearCode code = new LinearCode(ReedSolomon.isaCauchy(10, 4));
        DecodeMatrixCache recoveries = new DecodeMatrixCache(code, Kernels.DEFAULT);
        assertThat(recoveries.get(range(1, 11), bits(0))).isSameAs(recoveries.get(range(1, 11), bits(0)));

        new Layout("isa_l_rs_cauchy", 10, 4)
                .subsets().stream()
                        .filter(subset -> subset.cardinality() == 10)
                        .forEach(subset -> recoveries.get(subset, bits(0)));
        assertThat(recoveries.size()).isBetween(1L, DecodeMatrixCache.MOST_COEFFICIENTS / 10L);
    }

    private static void checkEverySubset(Layout layout, Predicate<BitSet> decodable) {
        ErasureCodec codec = layout.codec();
        byte[] segment = Samples.random(101, 1);
        List<byte[]> fragments = layout.encode(segment);
        for (BitSet subset : layout.subsets()) {
            assertThat(codec.canDecode(subset)).as("%s", subset).isEqualTo(decodable.test(subset));
            if (!decodable.test(subset)) {
                assertThat(codec.survivesOneLoss(subset)).isFalse();
                assertThatIllegalArgumentException().isThrownBy(() -> codec.sources(subset));
                continue;
            }
            assertThat(codec.survivesOneLoss(subset))
                    .isEqualTo(subset.stream().allMatch(lost -> decodable.test(without(subset, lost))));
            BitSet sources = codec.sources(subset);
            assertThat(sources.stream().boxed().toList()).hasSize(layout.k()).allMatch(subset::get);
            assertThat(sources.get(0, layout.k())).isEqualTo(subset.get(0, layout.k()));
            assertThat(layout.decode(fragments, sources, segment.length)).isEqualTo(segment);
        }
    }

    private static boolean survives(ErasureCodec codec, BitSet stored, int from, int losses) {
        if (losses == 0) {
            return codec.canDecode(stored);
        }
        return IntStream.range(from, codec.totalFragments())
                .allMatch(lost -> survives(codec, without(stored, lost), lost + 1, losses - 1));
    }

    private static BitSet without(BitSet set, int index) {
        return bits(set.stream().filter(i -> i != index).toArray());
    }

    private static BitSet nonZeroFragments(Layout layout, int data) {
        byte[] segment = new byte[4 * layout.k()];
        for (int i = 0; i < layout.k(); i++) {
            segment[4 * i] = (byte) ((data >> i) & 1);
        }
        List<byte[]> fragments = layout.encode(segment);
        return bits(IntStream.range(0, fragments.size())
                .filter(i -> fragments.get(i)[FragmentHeader.SIZE] != 0)
                .toArray());
    }
}
