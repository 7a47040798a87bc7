package org.needletail.it.fuzz;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.needletail.common.Text;
import org.needletail.common.Urls;

class FuzzTargetsTest {
    static Set<String> targets() {
        return Fuzzer.TARGETS.keySet();
    }

    @ParameterizedTest
    @MethodSource("targets")
    void eachParserTakesItsSeedsAndSurvivesTheirDamage(String name) throws IOException {
        var random = new Random(1);
        try (var fuzzer = new Fuzzer(Fuzzer.TARGETS.get(name))) {
            assertThat(fuzzer.seeds()).isNotEmpty();
            for (byte[] seed : fuzzer.seeds()) {
                assertThat(fuzzer.check(seed)).as(Urls.quote(Text.decode(seed))).isTrue();
                for (int round = 0; round < 10; round++) {
                    byte[] damaged = seed.clone();
                    damaged[random.nextInt(seed.length)] = (byte) random.nextInt();
                    fuzzer.check(damaged);
                    fuzzer.check(Arrays.copyOf(seed, random.nextInt(seed.length)));
                }
            }
        }
    }

    @Test
    void aParserThatTakesTooMuchMemoryIsAFinding() throws IOException {
        var greedy = new FuzzTarget() {
            private byte[] kept;

            @Override
            public List<byte[]> seeds() {
                return List.of();
            }

            @Override
            public boolean check(byte[] input) {
                kept = new byte[input[0] << 20];
                return kept.length > 0;
            }
        };
        try (var fuzzer = new Fuzzer(_ -> greedy)) {
            assertThat(fuzzer.check(new byte[] {1})).isTrue();
            assertThatThrownBy(() -> fuzzer.check(new byte[] {70})).hasMessageContaining("of memory");
        }
    }
}
