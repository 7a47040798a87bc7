package org.needletail.proxy.quotas;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.time.InstantSource;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class ChargeTest {
    @Test
    void anUploadThatEndsDuringARecountStillCounts() {
        var tally = new PendingUsage(InstantSource.system(), Duration.ZERO);
        var empty = new Quota(1000, 0);
        var first = new Charge(tally, empty, Optional::empty);
        var second = new Charge(tally, empty, () -> {
            first.settle(true);
            return Optional.of(empty);
        });
        assertThat(first.tryAdd(600)).isTrue();

        second.recount();

        assertThat(second.tryAdd(401)).isFalse();
        assertThat(second.tryAdd(400)).isTrue();
    }
}
