package org.needletail.erasure;

import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.needletail.erasure.Samples.garbage;
import static org.needletail.erasure.Samples.range;

import java.lang.foreign.MemorySegment;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BadInputTests {
    @ParameterizedTest
    @CsvSource({
        "shss, 4, 2, 'use one of isa_l_rs_vand, isa_l_rs_cauchy'",
        "isa_l_rs_vand, 0, 2, at least 1 of each",
        "isa_l_rs_vand, 4, 0, at least 1 of each",
        "jerasure_rs_vand, 31, 2, at most 32",
        "backblaze_rs_vand, 2147483647, 2, at most 256",
        "flat_xor_hd_3, 4, 2, use 3+3",
        "flat_xor_hd_4, 3, 3, use 5..10+5"
    })
    void anImpossibleCodecIsRefusedWithTheFix(String type, int k, int m, String fix) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> ErasureCodec.of(type, k, m))
                .withMessageContainingAll(type, fix);
    }

    @Test
    void fragmentsThatDoNotFitAreRefused() {
        Layout layout = new Layout("isa_l_rs_vand", 4, 2);
        List<byte[]> fragments = layout.encode(new byte[100]);

        assertThatIllegalArgumentException()
                .isThrownBy(() -> layout.decode(fragments, range(0, 6), 96))
                .withMessageContaining("needs 104");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> layout.decode(fragments, range(0, 3), 100))
                .withMessageContaining("fetch more");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> layout.rebuild(fragments, range(0, 4), 6, 100))
                .withMessageContaining("0 to 5");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> layout.codec().encode(garbage(1), new MemorySegment[5]))
                .withMessageContaining("each of 6");
    }

    @Test
    void archivesMustGrowInStepAndFinishOnce() {
        ArchiveDigests digests = new ArchiveDigests(2);

        assertThatIllegalArgumentException().isThrownBy(() -> digests.update(new MemorySegment[] {garbage(1)}));
        assertThatIllegalArgumentException()
                .isThrownBy(() -> digests.update(new MemorySegment[] {garbage(1), garbage(2)}));
        digests.finish();
        assertThatIllegalStateException().isThrownBy(digests::finish);
    }
}
