package org.needletail.ring.builder;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.needletail.ring.builder.Clusters.CLOCK;

import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.common.conf.ConfigException;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;

class RebalanceTest {
    @ParameterizedTest
    @ValueSource(ints = {3, 6, 14})
    void aSmallClusterIsEvenInDevicesZonesAndFragmentIndexes(int replicas) {
        RingBuilder builder = Clusters.balanced(8, replicas, 4, 4, CLOCK);

        assertThat(builder.balance().worst()).isCloseTo(0, within(1e-9));
        assertThat(builder.dispersion().percent()).isZero();
        Ring ring = builder.ring();
        for (int index = 0; index < replicas; index++) {
            int[] held = new int[16];
            for (int partition = 0; partition < 256; partition++) {
                held[ring.primaries(partition).get(index).id()]++;
            }
            assertThat(Arrays.stream(held)).allMatch(count -> Math.abs(count - 16) <= 1);
        }
    }

    @Test
    void aDeviceSharesPartitionsWithEveryDeviceOfTheOtherZones() {
        Ring ring = Clusters.balanced(12, 3, 5, 8, CLOCK).ring();
        Set<Device> partners = new HashSet<>();
        for (int partition = 0; partition < ring.partitionCount(); partition++) {
            if (ring.primaries(partition).contains(ring.devices().getFirst())) {
                partners.addAll(ring.primaries(partition));
            }
        }
        assertThat(partners).hasSize(1 + 4 * 8);
    }

    @ParameterizedTest
    @ValueSource(ints = {3, 6, 14})
    void aNewDeviceTakesItsShareAndNothingElseMoves(int replicas) {
        RingBuilder builder = Clusters.balanced(10, replicas, 5, 10, CLOCK);
        builder.add(Clusters.device(1, 2, 1, "new", 100));
        builder.pretendMinPartHoursPassed();

        assertThat(builder.rebalance(2)).isEqualTo(1024 * replicas / 51);
        assertThat(builder.balance().worst()).isLessThan(100.0 / (1024.0 * replicas / 51));
    }

    @Test
    void aThirdZoneTakesOneReplicaOfEveryPartitionInOneRebalance() {
        RingBuilder builder = Clusters.balanced(10, 3, 2, 4, CLOCK);
        Clusters.addZones(builder, 3, 3, 4);
        builder.pretendMinPartHoursPassed();

        assertThat(builder.rebalance(2)).isEqualTo(1024);
        assertThat(builder.balance().worst()).isCloseTo(0, within(1e-9));
        assertThat(builder.dispersion().percent()).isZero();
    }

    @Test
    void nothingMovesBeforeMinPartHoursButARemovedDevicesReplicas() {
        var now = new AtomicReference<Instant>(CLOCK.instant());
        RingBuilder builder = Clusters.balanced(8, 3, 4, 4, now::get);
        builder.setWeight(1, 0);
        builder.remove(0);

        now.set(now.get().plus(Duration.ofMinutes(59)));
        assertThat(builder.rebalance(2)).isEqualTo(48);
        assertThat(builder.ring().devices()).hasSize(15);
        now.set(now.get().plus(Duration.ofMinutes(59)));
        assertThat(builder.rebalance(3)).isZero();
        now.set(now.get().plus(Duration.ofMinutes(1)));
        assertThat(builder.rebalance(4)).isGreaterThanOrEqualTo(48);
        assertThat(builder.state().table.countByDevice()[1]).isZero();
    }

    @Test
    void overloadBuysSpreadWithBalance() {
        var builder = new RingBuilder(10, 3, 1, CLOCK);
        Clusters.addZones(builder, 1, 2, 4);
        Clusters.addZones(builder, 3, 3, 2);
        assertThat(builder.requiredOverload()).isCloseTo(2.0 / 3, within(1e-9));

        for (double overload : List.of(0.0, 0.25, 2.0 / 3)) {
            builder.setOverload(overload);
            assertThat(Clusters.settle(builder)).isZero();
            assertThat(builder.balance().worst()).isCloseTo(100 * overload, within(0.4));
            assertThat(builder.dispersion().percent()).isCloseTo(100 * (1 - 0.6 * (1 + overload)) / 3, within(0.1));
        }
    }

    @Test
    void changingTheReplicaCountKeepsTheOtherIndexesWhereTheyAre() {
        RingBuilder builder = Clusters.balanced(8, 3, 4, 4, CLOCK);
        Ring before = builder.ring();

        builder.setReplicas(3.5);
        assertThat(builder.rebalance(2)).isEqualTo(128);
        assertThat(builder.ring().replicaCount()).isEqualTo(3.5);
        assertThat(builder.ring().primaries(127))
                .hasSize(4)
                .startsWith(before.primaries(127).toArray(Device[]::new));
        assertThat(builder.ring().primaries(128)).isEqualTo(before.primaries(128));

        builder.setReplicas(2);
        assertThat(builder.rebalance(3)).isZero();
        assertThat(builder.ring().primaries(5)).isEqualTo(before.primaries(5).subList(0, 2));
    }

    @Test
    void aDeviceThatHoldsAPartitionTwiceFailsValidationUntilTheNextRebalance() {
        RingBuilder builder = Clusters.balanced(4, 3, 4, 1, CLOCK);
        Assignment table = builder.state().table;
        table.set(7, 2, table.get(7, 0));
        assertThat(builder.ring().primaries(7)).hasSize(2);
        assertThatThrownBy(builder::validate).hasMessageContaining("partition 7 has two replicas");

        assertThat(builder.rebalance(2)).isOne();
        assertThat(builder.ring().primaries(7)).hasSize(3);
    }

    @Test
    void tooFewDevicesAreRefusedAndTheRingStays() {
        RingBuilder builder = Clusters.balanced(4, 3, 3, 1, CLOCK);
        builder.remove(2);

        assertThatThrownBy(() -> builder.rebalance(2))
                .isInstanceOf(ConfigException.class)
                .hasMessageContaining("need 3 devices with weight, and the builder has 2");
        assertThat(builder.ring().primaries(0)).hasSize(3);
    }

    @Test
    void weightsOfAnyScaleAndASinglePartitionWork() {
        var builder = new RingBuilder(0, 2, 1, CLOCK);
        builder.add(Clusters.device(1, 1, 1, "huge", 1e18));
        builder.add(Clusters.device(1, 2, 1, "tiny", 1e-18));

        assertThat(builder.rebalance(1)).isEqualTo(2);
        assertThat(builder.ring().partition("ffffffffffffffffffffffffffffffff")).isZero();
        assertThat(builder.ring().primaries(0)).hasSize(2);
    }
}
