package org.needletail.erasure;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HexFormat;
import java.util.OptionalInt;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FragmentHeaderTests {
    private static final FragmentHeader WITHOUT_CRC = new FragmentHeader(1, 12, 47, 4, OptionalInt.empty());

    @Test
    void swiftsHeaderChecksOnlyTheSize() {
        FragmentHeader header = FragmentHeader.parse(fragment("swift")).orElseThrow();

        assertThat(header).isEqualTo(WITHOUT_CRC);
        assertThat(header.matches(ByteBuffer.allocate(12))).isTrue();
        assertThat(header.matches(ByteBuffer.allocate(11))).isFalse();
        assertThat(ErasureCodec.of("isa_l_rs_vand", 4, 2).wrote(header)).isTrue();
        assertThat(ErasureCodec.of("isa_l_rs_cauchy", 4, 2).wrote(header)).isFalse();
    }

    @ParameterizedTest
    @ValueSource(strings = {"crc32", "legacy"})
    void eitherCrcPassesAPayloadInPiecesUntilABitFlips(String variant) {
        ByteBuffer buffer =
                ByteBuffer.allocateDirect(95).position(3).put(fragment(variant)).position(3);
        ByteBuffer start = buffer.duplicate().position(83).limit(88);
        ByteBuffer end = buffer.duplicate().position(88);
        FragmentHeader header = FragmentHeader.parse(buffer).orElseThrow();

        assertThat(header.matches(start, end)).isTrue();
        assertThat(new int[] {buffer.position(), start.position(), end.position()})
                .containsExactly(3, 83, 88);
        buffer.put(90, (byte) (buffer.get(90) ^ 1));
        assertThat(header.matches(start, end)).isFalse();
    }

    @Test
    void aFlippedBitInTheFieldsOrTheMagicIsNoticed() {
        for (int bit = 0; bit < 63 * 8; bit++) {
            ByteBuffer bytes = fragment("crc32");
            bytes.put(bit / 8, (byte) (bytes.get(bit / 8) ^ (1 << (bit % 8))));
            assertThat(FragmentHeader.parse(bytes)).isEmpty();
        }
    }

    @Test
    void aCutOrBlankHeaderIsNone() {
        assertThat(FragmentHeader.parse(fragment("swift").limit(79))).isEmpty();
        assertThat(FragmentHeader.parse(ByteBuffer.allocate(80))).isEmpty();
    }

    @Test
    void onlyVersionsBefore120MayLackTheHeaderCrc() {
        ByteBuffer bytes = fragment("swift").order(ByteOrder.LITTLE_ENDIAN).putInt(67, 0);

        assertThat(FragmentHeader.parse(bytes.putInt(63, 0x010101))).contains(WITHOUT_CRC);
        assertThat(FragmentHeader.parse(bytes.putInt(63, 0x010200))).isEmpty();
        assertThat(FragmentHeader.parse(bytes.putInt(63, 0))).isEmpty();
    }

    @Test
    void aHeaderFromABigEndianMachineIsRead() {
        ByteBuffer bytes = ByteBuffer.allocate(80)
                .putInt(0, 1)
                .putInt(4, 12)
                .putLong(12, 47)
                .put(54, (byte) 4);
        bytes.putInt(59, 0x0b0c5ecc).putInt(63, 0x010602).putInt(67, Crc32s.standard(bytes.slice(0, 59)));

        assertThat(FragmentHeader.parse(bytes)).contains(WITHOUT_CRC);
    }

    private static ByteBuffer fragment(String variant) {
        return Samples.table("pyeclib-headers.tsv").stream()
                .filter(row -> row.getFirst().equals(variant))
                .map(row -> ByteBuffer.wrap(HexFormat.of().parseHex(row.get(1))))
                .findFirst()
                .orElseThrow();
    }
}
