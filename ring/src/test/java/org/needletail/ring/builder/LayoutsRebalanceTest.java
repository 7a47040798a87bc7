package org.needletail.ring.builder;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.ring.builder.Clusters.CLOCK;

import org.junit.jupiter.api.Test;

class LayoutsRebalanceTest {
    @Test
    void aSoundRingIsLeftAlone() {
        RingBuilder builder = rebalanced(10, 16, 5, 8);
        builder.pretendMinPartHoursPassed();

        assertThat(builder.rebalance(2)).isZero();
    }

    @Test
    void aNewDiskTakesJustThePlacesOfTheOneItReplaces() {
        RingBuilder builder = rebalanced(8, 16, 4, 4);
        builder.remove(0);
        builder.add(Clusters.device(1, 1, 1, "new", 100));
        builder.pretendMinPartHoursPassed();

        assertThat(builder.rebalance(2)).isEqualTo(256);
        assertSound(builder, 1e-9);
    }

    @Test
    void wideningMovesNothingThatIsStored() {
        RingBuilder builder = rebalanced(8, 10, 4, 4);
        builder.setReplicas(16);
        builder.pretendMinPartHoursPassed();

        assertThat(builder.rebalance(2)).isEqualTo(6 * 256);
        assertSound(builder, 1e-9);
    }

    @Test
    void growingEveryZoneMovesLittleMoreThanTheNewDisksTake() {
        RingBuilder builder = rebalanced(12, 16, 4, 31);
        for (int zone = 1; zone <= 4; zone++) {
            builder.add(Clusters.device(1, zone, 1, "new", 100));
        }
        builder.pretendMinPartHoursPassed();

        int taken = builder.state().table.size() / 32;
        assertThat(builder.rebalance(2)).isBetween(taken * 9 / 10, taken * 5 / 4);
        assertSound(builder, 7);
    }

    @Test
    void aNewZoneEndsUpWithItsShareOfEveryPrefix() {
        RingBuilder builder = rebalanced(10, 12, 3, 5);
        Clusters.addZones(builder, 4, 4, 5);

        assertThat(Clusters.settle(builder)).isZero();
        assertSound(builder, 5);
    }

    @Test
    void theRequiredOverloadSpreadsEveryPrefix() {
        RingBuilder builder = rebalanced(10, 8, 3, 5);
        Clusters.addZones(builder, 4, 4, 3);
        Clusters.settle(builder);
        assertThat(builder.dispersion().percent()).isPositive();

        builder.setOverload(builder.requiredOverload());
        Clusters.settle(builder);
        assertThat(builder.dispersion().percent()).isZero();
    }

    private static RingBuilder rebalanced(int partPower, int width, int zones, int disks) {
        var builder = new RingBuilder(partPower, width, 1, CLOCK);
        builder.spreadPrefixes();
        Clusters.addZones(builder, 1, zones, disks);
        builder.rebalance(1);
        return builder;
    }

    private static void assertSound(RingBuilder builder, double balance) {
        builder.validate();
        assertThat(builder.dispersion().percent()).isZero();
        assertThat(builder.balance().worst()).isLessThan(balance);
    }
}
