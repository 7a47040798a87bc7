package org.needletail.object.repair;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.needletail.common.conf.ErasureScheme;
import org.needletail.common.conf.Policy;
import org.needletail.object.diskfile.Partition;
import org.needletail.object.hashes.Summary;

class UrgencyTest {
    private static Holding holding(int data, int parity, int position, Standing... others) {
        var policy = new Policy(
                1, List.of("ec"), true, false, Optional.of(new ErasureScheme("isa_l_rs_cauchy", data, parity, 1024)));
        Map<Integer, Standing> standings = new HashMap<>();
        IntStream.range(0, others.length).forEach(i -> standings.put(i + 1, others[i]));
        return new Holding(
                new Partition(null, policy, 0, _ -> {}),
                Collections.nCopies(data + parity, null),
                position,
                position,
                new Summary(Map.of(), "", null),
                standings);
    }

    @Test
    void partitionsNearestToLossComeFirst() {
        List<Holding> expected = List.of(
                holding(4, 2, 0, Standing.EMPTY, Standing.DOWN),
                holding(4, 2, -1, Standing.EMPTY),
                holding(4, 2, 0, Standing.FAILED),
                holding(10, 4, 0, Standing.EMPTY, Standing.EMPTY, Standing.DIFFERENT, Standing.DIFFERENT),
                holding(4, 2, 0, Standing.DIFFERENT));

        assertThat(expected.stream().map(Holding::urgency).toList()).isSorted().doesNotHaveDuplicates();
    }
}
