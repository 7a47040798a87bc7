package org.needletail.common;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.LongRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TimestampTest {
    @Property(seed = "1")
    void textKeepsEveryTickAndSortsAsTheTimestampsDo(
            @ForAll @LongRange(max = 999_999_999_999_999L) long ticks, @ForAll long offset, @ForAll long otherOffset) {
        var one = new Timestamp(ticks, offset);
        var other = new Timestamp(ticks, otherOffset);

        assertThat(Timestamp.parse(one.internal())).isEqualTo(one);
        assertThat(Integer.signum(one.internal().compareTo(other.internal())))
                .isEqualTo(Integer.signum(one.compareTo(other)));
    }

    @Test
    void eachFormIsSwifts() {
        Timestamp timestamp = Timestamp.parse("1418673556.9269_a");

        assertThat(timestamp.internal()).isEqualTo("1418673556.92690_000000000000000a");
        assertThat(timestamp.normal()).isEqualTo("1418673556.92690");
        assertThat(timestamp.iso()).isEqualTo("2014-12-15T19:59:16.926900");
        assertThat(timestamp.ceilSeconds()).isEqualTo(1418673557);
        assertThat(Timestamp.parse("1").normal()).isEqualTo("0000000001.00000");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "-1", "NaN", "1e999", "10000000000", "1_", "1_2_3", "../1"})
    void nonsenseIsNoTimestamp(String text) {
        assertThat(Timestamp.tryParse(text)).isEmpty();
    }

    @Test
    void aChainSpellsLaterStampsAsDifferences() {
        Timestamp first = Timestamp.parse("1418673556.92690_2");
        Timestamp earlier = Timestamp.parse("1418673556.92674");

        assertThat(TimestampChain.encode(first, first, earlier)).isEqualTo("1418673556.92690_2+0-10");
        assertThat(TimestampChain.decode("1418673556.92690_2+0-10")).containsExactly(first, first, earlier);
    }

    @Test
    void aSourceNeverRepeatsItselfThoughItsClockStandsStill() {
        var source = new TimestampSource(InstantSource.fixed(Instant.ofEpochSecond(100)));

        assertThat(List.of(source.next().normal(), source.next().normal()))
                .containsExactly("0000000100.00000", "0000000100.00001");
    }

    @Test
    void aSourceOutlastsASmallStepBackAndFollowsALargeOne() {
        var seconds = new AtomicLong(100_000);
        var source = new TimestampSource(() -> Instant.ofEpochSecond(seconds.get()));
        Timestamp first = source.next();

        seconds.addAndGet(-2);
        assertThat(source.next()).isGreaterThan(first);
        seconds.addAndGet(-86_400);
        assertThat(source.next().toInstant().getEpochSecond()).isEqualTo(seconds.get());
    }
}
