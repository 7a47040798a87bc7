package org.needletail.ring.builder;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;

class RebalancePropertiesTest {
    @Property(seed = "1", tries = 300, shrinking = ShrinkingMode.OFF)
    void theFirstRebalanceIsFinal(@ForAll long seed) {
        RingBuilder builder = Clusters.random(new Random(seed));
        builder.rebalance(seed);

        assertEveryTierHasItsShare(builder);
        builder.pretendMinPartHoursPassed();
        assertThat(builder.rebalance(seed + 1)).isZero();
    }

    @Property(seed = "2", tries = 300, shrinking = ShrinkingMode.OFF)
    void afterAnyChangeAFewRebalancesGiveEveryTierItsShare(@ForAll long seed) {
        var random = new Random(seed);
        RingBuilder builder = Clusters.random(random);
        builder.rebalance(seed);
        for (int i = 0; i < 3; i++) {
            Clusters.disturb(builder, random);
        }

        assertThat(Clusters.settle(builder)).isZero();
        assertEveryTierHasItsShare(builder);
    }

    @Property(seed = "3", tries = 300, shrinking = ShrinkingMode.OFF)
    void onePlacedReplicaOfAPartitionMovesAtATimeAndThenRests(@ForAll long seed) {
        var random = new Random(seed);
        RingBuilder builder = Clusters.random(random);
        builder.rebalance(seed);
        Ring before = builder.ring();
        Clusters.disturb(builder, random);
        Clusters.disturb(builder, random);
        builder.pretendMinPartHoursPassed();
        builder.rebalance(seed);
        Ring after = builder.ring();
        builder.add(Clusters.device(0, 0, 0, "late", 300));
        builder.rebalance(seed);
        Ring later = builder.ring();

        List<Integer> staying = after.devices().stream().map(Device::id).toList();
        for (int partition = 0; partition < before.partitionCount(); partition++) {
            List<Device> losers = Clusters.losers(before, after, partition);
            if (losers.size() > 1) {
                assertThat(losers).noneMatch(loser -> staying.contains(loser.id()));
            }
            assertThat(Clusters.losers(after, later, partition)).hasSizeLessThanOrEqualTo(losers.isEmpty() ? 1 : 0);
        }
    }

    @Property(seed = "4", tries = 20, shrinking = ShrinkingMode.OFF)
    void theSameSeedGivesTheSameRing(@ForAll long seed) {
        RingBuilder one = Clusters.random(new Random(seed));
        RingBuilder other = Clusters.random(new Random(seed));
        one.rebalance(seed);
        other.rebalance(seed);

        assertThat(one.state().table.rows())
                .containsExactlyElementsOf(other.state().table.rows());
    }

    /** Each device is within one replica of its share, and each tier holds its share of every partition, rounded. */
    private static void assertEveryTierHasItsShare(RingBuilder builder) {
        builder.validate();
        BuilderState state = builder.state();
        var tree = new TierTree(state.roster.all());
        double[] shares = new Shares(tree, state.replicas).at(state.overload);
        Dispersion dispersion = builder.dispersion();
        for (Tier tier : tree.all.subList(1, tree.size())) {
            double share = shares[tier.index];
            if (tier.isDevice()) {
                assertThat((double) dispersion.placed(tier)).isCloseTo(share * state.partitions(), within(1.0));
            }
            List<Integer> histogram = dispersion.histogram(tier);
            for (int count = 0; count < histogram.size(); count++) {
                if (Math.abs(count - share) > 1 - 1e-9) {
                    assertThat(histogram.get(count))
                            .as("partitions with %d replicas in %s, whose share is %f", count, tier.name(), share)
                            .isZero();
                }
            }
        }
    }
}
