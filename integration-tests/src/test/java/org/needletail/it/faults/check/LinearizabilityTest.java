package org.needletail.it.faults.check;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import org.junit.jupiter.api.Test;

class LinearizabilityTest {
    private static Linearizability.Call put(int id, int began, Integer ended, IntPredicate requires) {
        return new Linearizability.Call(
                "PUT " + id,
                Instant.ofEpochSecond(began),
                ended == null ? null : Instant.ofEpochSecond(ended),
                requires,
                id);
    }

    private static Linearizability.Call put(int id, int began, Integer ended) {
        return put(id, began, ended, Linearizability.ANY);
    }

    private static Linearizability.Call get(int id, int time) {
        return new Linearizability.Call(
                "GET at " + time,
                Instant.ofEpochSecond(time),
                Instant.ofEpochSecond(time + 1),
                state -> state == id,
                Linearizability.UNCHANGED);
    }

    private static Optional<Object> obstacle(Linearizability.Call... calls) {
        return Linearizability.obstacle(List.of(calls)).map(Linearizability.Call::what);
    }

    @Test
    void aReadMayGiveEitherOfTwoOverlappingWritesButNotBothInTurnAfterwards() {
        assertThat(obstacle(put(1, 0, 5), put(2, 1, 4), get(1, 10))).isEmpty();
        assertThat(obstacle(put(1, 0, 5), put(2, 1, 4), get(2, 10))).isEmpty();
        assertThat(obstacle(put(1, 0, 5), put(2, 1, 4), get(2, 10), get(1, 20))).contains("GET at 20");
    }

    @Test
    void aWriteOfUnknownOutcomeTakesEffectLateOrNeverButOnlyOnce() {
        assertThat(obstacle(put(1, 0, null), put(2, 5, 6), get(2, 10))).isEmpty();
        assertThat(obstacle(put(1, 0, null), put(2, 5, 6), get(2, 10), get(1, 20)))
                .isEmpty();
        assertThat(obstacle(put(1, 0, null), get(1, 2), put(2, 5, 6), get(1, 20)))
                .contains("GET at 20");
    }

    @Test
    void twoWritesOnOneConditionCannotBothTakeEffect() {
        assertThat(obstacle(
                        put(1, 0, 1),
                        put(2, 5, 9, state -> state == 1),
                        put(3, 5, null, state -> state == 1),
                        get(2, 10)))
                .isEmpty();
        assertThat(obstacle(
                        put(1, 0, 1),
                        put(2, 5, 9, state -> state == 1),
                        put(3, 5, null, state -> state == 1),
                        get(3, 10)))
                .isPresent();
    }
}
