package org.needletail.cluster.wire;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.needletail.ring.Device;

class VotesTest {
    private final Votes votes = new Votes(IntStream.of(1, 2, 3)
            .mapToObj(id -> new Device(id, 1, id, "127.0.0.1", 1, "127.0.0.1", 1, "d" + id, 1, ""))
            .toList());

    @ParameterizedTest
    @CsvSource({
        "1-2-3, 1-2-3, , true",
        "1-2-3, 1-2-3?, , false",
        "1-2-3, 1-2-3?, 1-2-3?, true",
        "1-2-3, 2-3-4, , false",
        "1-2-3, 2-3-4, 2-3-4?, true",
        ", 2-3-4, 2-3-4, true",
        "4-5-6?, 4-5-6?, 4-5-6?, false",
    })
    void aQuorumIsAMajorityOfOneRingsVotersOrAllThePrimaries(
            String first, String second, String third, boolean isQuorum) {
        var heard = new BitSet();
        List<String> standings = Arrays.asList(first, second, third);
        for (int slot = 0; slot < standings.size(); slot++) {
            votes.add(slot, standings.get(slot));
            heard.set(slot, standings.get(slot) != null);
        }

        assertThat(votes.isQuorum(heard)).isEqualTo(isQuorum);
    }
}
