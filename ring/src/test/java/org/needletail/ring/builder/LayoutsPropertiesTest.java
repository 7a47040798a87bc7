package org.needletail.ring.builder;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.ring.builder.Clusters.CLOCK;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;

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
}
