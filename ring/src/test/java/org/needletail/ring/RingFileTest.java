package org.needletail.ring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.OptionalInt;
import java.util.OptionalLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.conf.ConfigException;
import org.slf4j.LoggerFactory;

class RingFileTest {
    private final Logger logger = (Logger) LoggerFactory.getLogger(RingFile.class);
    private final ListAppender<ILoggingEvent> log = new ListAppender<>();
    private Instant now = Instant.ofEpochSecond(1_000_000);
    private Path file;
    private RingFile ringFile;

    @BeforeEach
    void load(@TempDir Path folder) throws IOException {
        log.start();
        logger.addAppender(log);
        file = folder.resolve("object.ring.gz");
        write("first", 1);
        ringFile = new RingFile(file, () -> now, RingFileTest::requireOneReplica);
    }

    @AfterEach
    void detach() {
        logger.detachAppender(log);
    }

    @Test
    void takesUpANewRingAfterASecondAndOnlyThen() throws IOException {
        Ring first = ringFile.current();
        assertThat(after(5)).isSameAs(first);

        write("other", 1);
        assertThat(after(0)).isSameAs(first);
        assertThat(after(1).devices().getFirst().name()).isEqualTo("other");
    }

    @Test
    void aClockSetBackDoesNotStopReloading() throws IOException {
        write("other", 1);
        assertThat(after(-3600).devices().getFirst().name()).isEqualTo("other");
    }

    @Test
    void keepsTheOldRingAndLogsOnceForEachBadOne() throws IOException {
        Ring first = ringFile.current();
        Files.writeString(file, "damaged");
        assertThat(List.of(after(1), after(1), after(60))).containsOnly(first);
        write("wide", 2);
        assertThat(List.of(after(1), after(60))).containsOnly(first);
        Files.delete(file);
        assertThat(List.of(after(1), after(60))).containsOnly(first);
        assertThat(log.list).extracting(ILoggingEvent::getLevel).containsExactly(Level.ERROR, Level.ERROR, Level.ERROR);

        write("mended", 1);
        assertThat(after(1).devices().getFirst().name()).isEqualTo("mended");
    }

    @Test
    void theFirstRingMustPassTheCheck() throws IOException {
        write("wide", 2);
        assertThatThrownBy(() -> new RingFile(file, () -> now, RingFileTest::requireOneReplica))
                .hasMessage("too wide");
    }

    private Ring after(int seconds) {
        now = now.plusSeconds(seconds);
        return ringFile.current();
    }

    private static void requireOneReplica(Ring ring) {
        if (ring.replicaCount() > 1) {
            throw new ConfigException("too wide");
        }
    }

    private void write(String deviceName, int replicas) throws IOException {
        var device = new Device(0, 1, 1, "10.0.0.1", 1, "10.0.0.1", 1, deviceName, 1, "");
        List<char[]> rows = Collections.nCopies(replicas, new char[1]);
        new Ring(0, List.of(device), rows, OptionalInt.empty(), OptionalLong.empty()).write(file);
    }
}
