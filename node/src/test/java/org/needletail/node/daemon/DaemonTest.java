package org.needletail.node.daemon;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.needletail.node.tasks.TaskGroup;

class DaemonTest {
    @Test
    void aStepThatFailsInAnyWayIsSkipped() {
        assertThat(Daemon.attempt("auditor", "one", () -> {
                    throw new IOException("unreadable");
                }))
                .isFalse();
        assertThat(Daemon.attempt("auditor", "one", () -> {
                    throw new StackOverflowError();
                }))
                .isFalse();
        assertThat(Daemon.attempt("auditor", "one", () -> {})).isTrue();
    }

    @Test
    void whatAPassSkipsOnAnyOfItsThreadsIsCounted() throws Exception {
        var daemon = new Daemon("auditor", Duration.ZERO, () -> {
            try (var tasks = new TaskGroup(1)) {
                tasks.start(() -> Daemon.attempt("auditor", "one", () -> {
                    throw new IOException("unreadable");
                }));
                tasks.finish();
            }
        });

        daemon.runPass(InstantSource.system());
        daemon.runPass(InstantSource.system());

        assertThat(daemon.status().orElseThrow())
                .extracting(Daemon.Status::skipped, Daemon.Status::errors)
                .containsExactly(1L, 2L);
    }

    @Test
    void theStatusTellsOfTheLastPassAndCountsAllFailures() throws Exception {
        var fails = new AtomicBoolean(true);
        var daemon = new Daemon("auditor", Duration.ZERO, () -> {
            if (fails.getAndSet(false)) {
                throw new IOException("no disk");
            }
        });
        assertThat(daemon.status()).isEmpty();

        assertThatThrownBy(() -> daemon.runPass(InstantSource.system())).hasMessage("no disk");
        assertThat(daemon.status().orElseThrow().failure()).isEqualTo("no disk");
        daemon.runPass(InstantSource.system());

        assertThat(daemon.status().orElseThrow())
                .extracting(Daemon.Status::failure, Daemon.Status::errors)
                .containsExactly(null, 1L);
    }
}
