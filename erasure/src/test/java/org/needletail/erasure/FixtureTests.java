package org.needletail.erasure;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HexFormat;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class FixtureTests {
    private static final HexFormat HEX = HexFormat.of();

    static List<List<String>> pyEcLib() {
        return Samples.table("pyeclib-fragments.tsv");
    }

    static List<List<String>> backblaze() {
        return Samples.table("backblaze-parity.tsv");
    }

    @ParameterizedTest
    @MethodSource("pyEcLib")
    void fragmentsEqualThoseThatPyEcLibMade(List<String> row) {
        Layout layout = new Layout(row.get(0), Integer.parseInt(row.get(1)), Integer.parseInt(row.get(2)));

        assertThat(layout.encode(HEX.parseHex(row.get(3))))
                .map(HEX::formatHex)
                .containsExactlyElementsOf(row.subList(4, row.size()));
    }

    @ParameterizedTest
    @MethodSource("backblaze")
    void parityEqualsWhatJavaReedSolomonComputed(List<String> row) {
        Layout layout = new Layout("backblaze_rs_vand", Integer.parseInt(row.get(0)), Integer.parseInt(row.get(1)));
        byte[] segment = new byte[16 * layout.k()];
        for (int i = 0; i < layout.k(); i++) {
            for (int j = 0; j < 16; j++) {
                segment[16 * i + j] = (byte) (31 * i + 7 * j + i * j + 1);
            }
        }

        String parity = layout.encode(segment).stream()
                .skip(layout.k())
                .map(fragment -> HEX.formatHex(fragment, FragmentHeader.SIZE, fragment.length))
                .collect(Collectors.joining(" "));
        assertThat(parity).isEqualTo(row.get(2));
    }
}
