package org.needletail.ring.builder;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.needletail.ring.builder.Clusters.CLOCK;

import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.Tag;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;

@Tag("slow")
class LayoutsPropertiesTest {
    @Property(seed = "1", tries = 30, shrinking = ShrinkingMode.OFF)
    void aRingAsWideAsItsClusterIsPerfectInEveryPrefix(@ForAll long seed) {
        var builder = new RingBuilder(8, 16, 1, CLOCK);
        builder.spreadPrefixes();
        Clusters.addZones(builder, 1, 4, 4);
        builder.rebalance(seed);

        builder.validate();
        assertThat(builder.balances()).hasSize(16).allMatch(balance -> balance.worst() < 1e-9);
        assertThat(builder.dispersions()).hasSize(16).allMatch(dispersion -> dispersion.percent() == 0);
    }

    @Property(seed = "2", tries = 80, shrinking = ShrinkingMode.OFF)
    void theFirstRebalanceSpreadsAndBalancesEveryPrefix(@ForAll long seed) {
        RingBuilder builder = lopsided(new Random(seed));

        assertEveryPrefixHasItsShares(builder);
    }

    @Property(seed = "3", tries = 50, shrinking = ShrinkingMode.OFF)
    void afterAnyChangeSafeStepsRestoreEveryPrefix(@ForAll long seed) {
        var random = new Random(seed);
        RingBuilder builder = lopsided(random);
        Clusters.disturb(builder, random);
        Clusters.disturb(builder, random);
        builder.setReplicas(builder.state().replicas + random.nextInt(3));

        int moved = -1;
        for (int round = 0; round < 20 && moved != 0; round++) {
            Ring before = builder.ring();
            builder.pretendMinPartHoursPassed();
            moved = builder.rebalance(round);
            builder.validate();
            assertNoPrefixLosesTwo(before, builder.ring());
        }
        assertThat(moved).isZero();
        assertEveryPrefixHasItsShares(builder);
    }

    @Property(seed = "4", tries = 50, shrinking = ShrinkingMode.OFF)
    void aPartitionAtRestGivesUpOnlyRemovedDevices(@ForAll long seed) {
        var random = new Random(seed);
        RingBuilder builder = lopsided(random);
        Ring before = builder.ring();
        Clusters.disturb(builder, random);
        Clusters.disturb(builder, random);
        builder.rebalance(seed);

        builder.validate();
        Ring after = builder.ring();
        for (int partition = 0; partition < before.partitionCount(); partition++) {
            assertThat(ids(Clusters.losers(before, after, partition))).noneMatch(builder.state().roster::has);
        }
    }

    private static RingBuilder lopsided(Random random) {
        RingBuilder builder = Clusters.random(random);
        builder.setReplicas(
                Math.min(1 + random.nextInt(16), builder.state().roster.all().size() - 4));
        builder.spreadPrefixes();
        builder.rebalance(random.nextLong());
        return builder;
    }

    private static void assertNoPrefixLosesTwo(Ring before, Ring after) {
        List<Integer> staying = ids(after.devices());
        for (int partition = 0; partition < before.partitionCount(); partition++) {
            List<Integer> was = ids(before.primaries(partition));
            List<Integer> now = ids(after.primaries(partition));
            for (int width = 1; width <= was.size(); width++) {
                List<Integer> kept = now.subList(0, width);
                List<Integer> lost = was.stream()
                        .limit(width)
                        .filter(id -> !kept.contains(id))
                        .toList();
                if (lost.size() > 1) {
                    assertThat(lost).doesNotContainAnyElementsOf(staying);
                }
            }
        }
    }

    /** No tier holds more of a prefix than its share rounded up, and each device is near its share. */
    private static void assertEveryPrefixHasItsShares(RingBuilder builder) {
        builder.validate();
        BuilderState state = builder.state();
        var tree = new TierTree(state.roster.all());
        // Overload can make a wider prefix ask less of a tier than a narrower one has already put there.
        double[] most = new double[tree.size()];
        for (Dispersion prefix : builder.dispersions().reversed()) {
            double[] shares = new Shares(tree, prefix.replicas).at(state.overload);
            double misplaced = 0;
            for (Tier tier : tree.all.subList(1, tree.size())) {
                most[tier.index] = Math.max(most[tier.index], shares[tier.index]);
                assertThat(prefix.histogram(tier).stream().skip((long) Math.ceil(most[tier.index] - 1e-9) + 1))
                        .as("%s in the first %f", tier.name(), prefix.replicas)
                        .allMatch(partitions -> partitions == 0);
                if (tier.isDevice()) {
                    double due = shares[tier.index] * state.partitions();
                    misplaced += Math.max(0, Math.abs(prefix.placed(tier) - due) - 2);
                }
            }
            assertThat(misplaced / (prefix.replicas * state.partitions()))
                    .as("the part of the first %f that is out of balance", prefix.replicas)
                    .isCloseTo(0, within(state.overload == 0 ? 0.02 : 0.1));
        }
    }

    private static List<Integer> ids(List<Device> devices) {
        return devices.stream().map(Device::id).toList();
    }
}
