package org.needletail.it.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.List;
import java.util.stream.Collectors;
import org.needletail.common.Text;
import org.needletail.common.conf.Layout;
import org.needletail.common.conf.LayoutLimits;
import org.needletail.lifepoints.timeline.Dates;
import org.needletail.lifepoints.timeline.Terms;
import org.needletail.lifepoints.timeline.Timeline;

/** Any text is a timeline without gaps, which deletes only in its last period and reads back the same when spelt out. */
final class LifepointTarget implements FuzzTarget {
    private static final Instant NOW = Instant.ofEpochSecond(1_800_000_000);

    @Override
    public List<byte[]> seeds() {
        return Inputs.of(
                "[Sat, 12 Jun 2027 15:59:02 GMT] reps=3, deletable=no, [Monday, 12-Jun-28 00:00:00 UTC] reps=5:2, [] delete",
                "[+30d] reps, deletable=False, [Sun Nov  6 08:49:37 2044] reps=2, colour=red");
    }

    @Override
    public boolean check(byte[] input) {
        Timeline timeline = Timeline.parse(Dates.resolveAges(Text.decode(input), NOW));
        List<Timeline.Period> periods = timeline.periods();
        assertThat(periods)
                .map(Timeline.Period::end)
                .isSorted()
                .doesNotHaveDuplicates()
                .endsWith(Instant.MAX);
        assertThat(periods.subList(0, periods.size() - 1))
                .noneMatch(period -> period.terms().delete());
        assertThat(timeline.protectsAllOf(timeline, NOW)).isTrue();
        assertThat(timeline.deletableFrom(NOW).equals(NOW))
                .isEqualTo(timeline.at(NOW).deletable());
        for (Timeline.Period period : periods) {
            period.terms()
                    .layout(LayoutLimits.DEFAULTS)
                    .ifPresent(layout ->
                            assertThat(Layout.ofIndex(layout.policy().index())).contains(layout));
        }
        String spelt = periods.stream().map(LifepointTarget::spell).collect(Collectors.joining(", "));
        assertThat(Timeline.parse(spelt).periods())
                .map(LifepointTarget::spell)
                .isEqualTo(periods.stream().map(LifepointTarget::spell).toList());
        return timeline.warnings(LayoutLimits.DEFAULTS).isEmpty();
    }

    private static String spell(Timeline.Period period) {
        Terms terms = period.terms();
        String date = "[" + (period.end().equals(Instant.MAX) ? "" : Dates.format(period.end())) + "] ";
        return date
                + (terms.delete()
                        ? "delete"
                        : "deletable=" + terms.deletable()
                                + terms.layout(LayoutLimits.DEFAULTS)
                                        .map(layout -> ", reps=" + layout)
                                        .orElse(""));
    }
}
