package org.needletail.it.lifepoints;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.needletail.it.fixture.Programs;

class LifepointCommandTest {
    private static Programs.Result run(String... headers) {
        return Programs.attempt(
                Map.of(),
                Programs.PROJECT,
                Stream.concat(Stream.of(Programs.LAUNCHER, "lifepoint"), Stream.of(headers))
                        .toArray(String[]::new));
    }

    @Test
    void itPrintsTheTimeline() {
        Programs.Result result = run(
                "Lifepoint: [Wed, 12 Dec 2015 15:59:02 GMT] reps=3, deletable=no\r\n"
                        + "lifepoint: [1 Jan 2999 00:00:00 GMT] reps=5:2, deletable=no",
                "[] delete");
        assertThat(result.output()).isEqualTo("""
            until Sat, 12 Dec 2015 15:59:02 GMT  3 replicas, undeletable (past)
            until Tue, 01 Jan 2999 00:00:00 GMT  erasure code 5:2 (3 replicas up to 1048576 bytes), undeletable (now)
            then                                 deleted
            """);
        assertThat(result.status()).isZero();
    }

    @Test
    void itFailsIfAllProtectionHasEnded() {
        Programs.Result result = run("[Wed, 12 Dec 2015 15:59:02 GMT] deletable=no, [] reps=3");

        assertThat(result.output()).contains("the protection has ended already");
        assertThat(result.status()).isOne();
    }

    @Test
    void itFailsForADeleteThatIsInForce() {
        Programs.Result result = run("[] delete");

        assertThat(result.output()).contains("refused on a PUT");
        assertThat(result.status()).isOne();
    }

    @Test
    void itSaysWhatIsWrong() {
        Programs.Result result = run("Lifepoint: [+30days] reps=3, deletable=no", "[] delete");
        assertThat(result.output())
                .contains("is not an age", "delete is suspended", "refused, as it would not protect")
                .doesNotContain("deleted");
        assertThat(result.status()).isOne();
    }
}
