package org.needletail.diskfile.checksum;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.erasure.ErasureCodec;
import org.needletail.erasure.FragmentHeader;

class ChecksumsTest {
    private static String sumsOf(byte[] bytes, int step) {
        var builder = new BlockChecksums.Builder();
        for (int at = 0; at < bytes.length; at += step) {
            builder.update(ByteBuffer.wrap(bytes, at, Math.min(step, bytes.length - at)));
        }
        return builder.finish("etag");
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 256 << 10, 32 << 20, (32 << 20) + 1, (70 << 20) + 5})
    void everyBlockPassesItsOwnCheckAndFailsWithOneBitChanged(int length) {
        byte[] bytes = new byte[length];
        new Random(length).nextBytes(bytes);
        String text = sumsOf(bytes, 100_003);
        BlockChecksums sums = BlockChecksums.parse(text, "etag", length).orElseThrow();

        assertThat(text).hasSizeLessThan(750).isEqualTo(sumsOf(bytes, length));
        for (int at = 0; at < length; at += (int) sums.blockSize()) {
            for (boolean sound : new boolean[] {true, false}) {
                BlockCheck check = sums.check(at / sums.blockSize());
                check.update(ByteBuffer.wrap(bytes, at, (int) Math.min(sums.blockSize(), length - at)));
                assertThat(check.passed()).isEqualTo(sound);
                bytes[at] ^= 1;
            }
        }
    }

    @Test
    void aListThatWasCopiedOntoOtherBytesIsIgnored() {
        String text = sumsOf(new byte[10], 10);

        assertThat(BlockChecksums.parse(text, "other", 10)).isEmpty();
        assertThat(BlockChecksums.parse(text, "etag", 11)).isEmpty();
    }

    @Property(seed = "1", tries = 200)
    void fragmentsPassInPiecesOfAnySizeUnlessChangedOrCut(
            @ForAll @IntRange(min = 1, max = 200) int step, @ForAll @IntRange(max = 49) int damaged) {
        ErasureCodec codec = ErasureCodec.of("isa_l_rs_vand", 2, 1);
        int size = codec.fragmentSize(100);
        byte[] archive = new byte[3 * size];
        codec.encode(
                MemorySegment.ofArray(new byte[100]),
                IntStream.range(0, 3)
                        .mapToObj(i -> MemorySegment.ofArray(archive).asSlice((long) i * size, size))
                        .toArray(MemorySegment[]::new));

        assertThat(passes(archive, step)).isTrue();
        assertThat(passes(Arrays.copyOf(archive, archive.length - 1 - damaged), step))
                .isFalse();
        archive[size + FragmentHeader.SIZE + damaged] ^= 1;
        assertThat(passes(archive, step)).isFalse();
    }

    private static boolean passes(byte[] archive, int step) {
        var check = new FragmentCheck();
        for (int at = 0; at < archive.length; at += step) {
            check.update(ByteBuffer.wrap(archive, at, Math.min(step, archive.length - at)));
        }
        return check.passed();
    }
}
