package org.needletail.lifepoints.timeline;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.common.conf.Layout;
import org.needletail.common.conf.LayoutLimits;

class TimelineTest {
    private static final LayoutLimits LIMITS = LayoutLimits.DEFAULTS.within(16);
    private static final Instant IN_2015 = Instant.parse("2015-06-12T00:00:00Z");

    private static Optional<String> layoutAt(Timeline timeline, Instant time) {
        return timeline.at(time).layout(LIMITS).map(Layout::toString);
    }

    @Test
    void theFirstLifepointWhoseDateHasNotPassedIsInForceWhateverItsWeekday() {
        var timeline = Timeline.parse(
                "[Wed, 12 Dec 2015 15:59:02 GMT] reps=3, deletable=no ,[Sun, 08 Jun 2016 15:59:02 GMT] reps=2,"
                        + " deletable=yes, [] delete");
        Instant first = Instant.parse("2015-12-12T15:59:02Z");
        Instant second = Instant.parse("2016-06-08T15:59:02Z");
        assertThat(timeline.warnings(LIMITS)).isEmpty();
        assertThat(layoutAt(timeline, first.minusMillis(1))).hasValue("3");
        assertThat(timeline.deletableFrom(IN_2015)).isEqualTo(first);
        assertThat(timeline.nextChange(IN_2015)).hasValue(first);
        assertThat(layoutAt(timeline, first)).hasValue("2");
        assertThat(timeline.at(first).deletable()).isTrue();
        assertThat(timeline.at(second.minusMillis(1)).delete()).isFalse();
        assertThat(timeline.at(second).delete()).isTrue();
        assertThat(timeline.nextChange(second)).isEmpty();
    }

    @Test
    void lifepointsDoNotBuildOnOneAnotherAndAfterTheLastTheDefaultsApply() {
        var timeline =
                Timeline.parse("[1 Jan 2016 00:00:00 GMT] reps=4, deletable=no, [1 Jan 2017 00:00:00 GMT] reps=5:2");
        assertThat(timeline.at(Instant.parse("2016-06-01T00:00:00Z")).deletable())
                .isTrue();
        assertThat(timeline.at(Instant.parse("2018-01-01T00:00:00Z"))).isEqualTo(Terms.DEFAULTS);
    }

    @Test
    void aSecondEndlessLifepointIsNeverInForce() {
        var timeline = Timeline.parse("[] reps=2,[] deletable=no");
        assertThat(timeline.protectsAfter(IN_2015)).isFalse();
        assertThat(timeline.warnings(LIMITS))
                .anyMatch(warning -> warning.contains("never in force"))
                .anyMatch(warning -> warning.contains("no reps"));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Sun, 06 Nov 2044 08:49:37 GMT",
                "Sunday, 06-Nov-44 08:49:37 GMT",
                "Sun Nov  6 08:49:37 2044",
                "mon, 6 nov 2044 08:49:37 UTC"
            })
    void eachFormOfAnHttpDateIsRead(String date) {
        assertThat(Timeline.parse("[" + date + "] reps=2").nextChange(IN_2015))
                .hasValue(Instant.parse("2044-11-06T08:49:37Z"));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "reps|3|", "reps = 5|5|", "reps=5:2|5:2|", "reps=3, reps=3|3|", "reps=3, colour=red|3|",
                "reps=1||allows 2 to 16", "reps=17||allows 2 to 16", "reps=5:0||parity", "reps=0:2||data fragment",
                        "reps=15:2||at most 16",
                "reps=many||write it as", "reps=3, reps=5:2||conflict", "Reps=3||write reps", "rep=3||write reps"
            })
    void aWrongRepsIsIgnoredAndTheOtherConstraintsStillHold(String constraints, String layout, String warning) {
        var timeline = Timeline.parse("[] deletable=no, " + constraints);
        assertThat(layoutAt(timeline, IN_2015)).isEqualTo(Optional.ofNullable(layout));
        assertThat(timeline.deletableFrom(IN_2015)).isEqualTo(Instant.MAX);
        if (warning == null) {
            assertThat(timeline.warnings(LIMITS)).isEmpty();
        } else {
            assertThat(String.join(";", timeline.warnings(LIMITS))).contains(warning);
        }
    }

    @ParameterizedTest
    @CsvSource({
        "deletable,true",
        "deletable=yes,true",
        "deletable=true,true",
        "deletable=no,false",
        "deletable=false,false",
        "Deletable=no,true"
    })
    void deletableTakesBothSpellingsAndItsNameIsCaseSensitive(String constraint, boolean deletable) {
        assertThat(Timeline.parse("[] reps=2," + constraint).at(IN_2015).deletable())
                .isEqualTo(deletable);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "[Wed, 08 Jun 2012 15:59:02 GMT] reps=3, deletable=no, delete",
                "[Wed, 08 Jun 2012 15:59:02 GMT] delete",
                "[31 Feb 2012 15:59:02 GMT] reps=3",
                "[08 Jun 2012 15:59:02 PST] reps=3",
                "[+30d] reps=3",
                "reps=3",
                "[08 Jun 2012 15:59:02 GMT]",
                "[08 Jun 2012 15:59:02 GMT] deletable=maybe",
                "[08 Jun 2012 15:59:02 GMT] reps=3 deletable=no",
                "[] deletable=no, delete",
                "[] delete, Deletable=no",
                "[08 Jun 2012 15:59:02 GMT reps=3"
            })
    void anInvalidLifepointDeletesNothingAndSuspendsALaterDelete(String invalid) {
        var timeline = Timeline.parse(invalid + ", [] delete");
        assertThat(timeline.periods()).noneMatch(period -> period.terms().delete());
        assertThat(timeline.warnings(LIMITS)).anyMatch(warning -> warning.startsWith("lifepoint 1: it is invalid"));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "[next year] deletable=no",
                "[+30days] reps=3, deletable=no",
                "deletable=no",
                "[] Deletable=no",
                "[] deleteable=false",
                "[] deletable:no",
                "[] deletable=0",
                "[] deletable=maybe",
                "[] deletable no",
                "[] undeletable",
                "[] non-deletable",
                "[] delete=no",
                "[] reps=3, delete = false",
                "[] nodelete",
                "[] do-not-delete",
                "[] reps=3 deletable=no",
                "[] reps=3;deletable=no",
                "[] deletable=no, delete",
                "[] deletable=no, deletable=yes",
                "[] reps=2, [] deletable=no",
                "[] delete, [1 Jan 2030 00:00:00 GMT] deletable=no",
                "[1 Jan 2020 00:00:00 GMT] deletable=no, [] reps=2, [1 Jan 2030 00:00:00 GMT] deletable=no"
            })
    void protectionThatIsAskedForAndNotGivenIsFound(String lifepoints) {
        assertThat(Timeline.parse(lifepoints).falseProtection(IN_2015))
                .get()
                .asString()
                .startsWith("lifepoint ");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "[] deletable=no",
                "[] reps=many, deletable=no",
                "[next year] reps=3",
                "[] delete",
                "[] delete=yes",
                "[1 Jan 2012 00:00:00 GMT] deletable=no, [1 Jan 2030 00:00:00 GMT] deletable=no",
                "[next year] deletable=yes",
                "[next year] deletable, reps=3",
                "[] Deletable = TRUE",
                "[1 Jan 2030 00:00:00 GMT] reps=3, [] deletable=no",
                "[] deletable=no, [1 Jan 2030 00:00:00 GMT] deletable=no",
                "[1 Jan 2012 00:00:00 GMT] deletable=no, delete"
            })
    void otherMistakesAreNoFalseProtection(String lifepoints) {
        assertThat(Timeline.parse(lifepoints).falseProtection(IN_2015)).isEmpty();
    }

    @Test
    void protectionThatIsAllInThePastIsFalse() {
        assertThat(Timeline.parse("[1 Jan 2012 00:00:00 GMT] deletable=no, [] delete")
                        .falseProtection(IN_2015))
                .contains("the protection has ended already");
    }

    @Test
    void deleteNoNeverDeletes() {
        assertThat(Timeline.parse("[] delete=no").at(IN_2015).delete()).isFalse();
        assertThat(Timeline.parse("[] delete=yes").at(IN_2015).delete()).isTrue();
    }

    @Test
    void protectionRunsOnThroughAdjacentLifepointsButNotAcrossAGap() {
        var timeline = Timeline.parse(
                "[1 Jan 2016 00:00:00 GMT] deletable=no, [1 Jan 2017 00:00:00 GMT] deletable=no, [1 Jan 2018 00:00:00"
                        + " GMT] reps, [] deletable=no");
        assertThat(timeline.deletableFrom(IN_2015)).isEqualTo("2017-01-01T00:00:00Z");
        assertThat(Timeline.parse("[] deletable=no").protectsAllOf(timeline, IN_2015))
                .isTrue();
        assertThat(Timeline.parse("[1 Jan 2030 00:00:00 GMT] deletable=no").protectsAllOf(timeline, IN_2015))
                .isFalse();
    }

    @Test
    void anAgeBecomesADate() {
        assertThat(Dates.resolveAges("[+30d] reps=3, [+999999999y] reps=2, [] delete", IN_2015))
                .isEqualTo("[Sun, 12 Jul 2015 00:00:00 GMT] reps=3, [Fri, 31 Dec 9999 23:59:59 GMT] reps=2, [] delete");
    }

    private static String randomLifepoints(Random random) {
        List<String> terms = List.of("reps=4", "reps, deletable=no", "reps=5:2, deletable=no", "deletable=no", "other");
        String dated = random.ints(random.nextInt(4), 1, 10)
                .sorted()
                .distinct()
                .mapToObj(day -> "[" + Dates.format(IN_2015.plus(Duration.ofDays(day))) + "] "
                        + terms.get(random.nextInt(terms.size())) + ", ")
                .collect(Collectors.joining());
        return dated + List.of("", "[] delete", "[] reps=2", "[] deletable=no").get(random.nextInt(4));
    }

    @Test
    void addedProtectionTakesNoneAwayAndOnlyPutsADeleteOff() {
        var random = new Random(1);
        for (int round = 0; round < 2000; round++) {
            var own = Timeline.parse(randomLifepoints(random));
            var other = Timeline.parse(randomLifepoints(random));
            String text = own.withProtectionOf(other, IN_2015.plus(Duration.ofHours(36)));
            var merged = Timeline.parse(text);
            assertThat(merged.faults()).as(text).isEmpty();
            for (int day = 2; day < 12; day++) {
                Instant time = IN_2015.plus(Duration.ofDays(day));
                Terms terms = merged.at(time);
                assertThat(terms.deletable())
                        .as(text)
                        .isEqualTo(own.at(time).deletable() && other.at(time).deletable());
                assertThat(terms.delete()).as(text).isEqualTo(own.at(time).delete() && !other.protectsAfter(time));
                own.at(time)
                        .reps()
                        .ifPresent(reps -> assertThat(terms.reps()).as(text).hasValue(reps));
            }
        }
    }

    @Test
    void aSmallObjectGetsOneReplicaMoreThanItsParities() {
        assertThat(LIMITS.forLength(new Layout.Coded(5, 2), 1 << 20)).isEqualTo(new Layout.Replicas(3));
        assertThat(LIMITS.forLength(new Layout.Coded(5, 2), (1 << 20) + 1)).isEqualTo(new Layout.Coded(5, 2));
        assertThat(Layout.ofIndex(100_502)).hasValue(new Layout.Coded(5, 2));
        assertThat(new Layout.Replicas(4).policy().index()).isEqualTo(1004);
    }

    @Test
    void anyTextIsATimelineWithoutGaps() {
        List<String> words = List.of(
                "[",
                "]",
                "[]",
                ",",
                " ",
                "=",
                ":",
                "reps",
                "delete",
                "deletable",
                "no",
                "3",
                "99999999999",
                "1 Jan 2016 00:00:00 GMT",
                "é");
        var random = new Random(1);
        for (int round = 0; round < 5000; round++) {
            String text = random.ints(random.nextInt(14), 0, words.size())
                    .mapToObj(words::get)
                    .collect(Collectors.joining());
            var timeline = Timeline.parse(text);
            assertThat(timeline.periods().stream().map(Timeline.Period::end))
                    .as(text)
                    .isSorted()
                    .doesNotHaveDuplicates()
                    .endsWith(Instant.MAX);
            assertThat(timeline.warnings(LIMITS)).as(text).doesNotContainNull();
        }
    }
}
