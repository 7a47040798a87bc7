package org.needletail.ring.builder;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.ring.builder.Clusters.CLOCK;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.ring.Swift;

class LayoutsCommandTest {
    @TempDir
    Path folder;

    private Path file;
    private Terminal terminal;

    @BeforeEach
    void open() {
        file = folder.resolve("layouts.builder");
        terminal = new Terminal(file, CLOCK);
    }

    @Test
    void theNameTurnsTheModeOnAndTheFileKeepsIt() throws IOException {
        assertThat(terminal.expect(0, "create 6 4 1")).contains("ring of layouts");

        assertThat(new Terminal(Files.copy(file, folder.resolve("copy.builder")), CLOCK).expect(0, ""))
                .contains("ring of layouts");
        assertThat(new Terminal(folder.resolve("old-layouts.builder"), CLOCK).expect(0, "create 6 4 1"))
                .isEmpty();
    }

    @Test
    void onceRebalancedTheRingWidensButDoesNotNarrow() {
        terminal.expect(0, "create 6 4 1");
        terminal.expect(0, Terminal.FOUR_ZONES);
        terminal.expect(0, "set_replicas 3");
        terminal.expect(0, "rebalance");

        assertThat(terminal.expect(2, "set_replicas 2")).contains("stranded");
        assertThat(terminal.expect(2, "set_replicas 3.5")).contains("whole number");
        assertThat(terminal.expect(2, "set_replicas 65")).contains("up to 64");
        terminal.expect(0, "set_replicas 4");
        assertThat(terminal.expect(0, "rebalance")).contains("Reassigned 64 ");
    }

    @Test
    void aRingSpreadOnlyAtFullWidthIsReportedByItsWorstPrefixAndMended() throws IOException {
        RingBuilder ordinary = Clusters.balanced(8, 8, 4, 4, CLOCK);
        assertThat(ordinary.dispersion().percent()).isZero();
        ordinary.save(file);

        assertThat(terminal.expect(0, "")).doesNotContain(" 0.00 dispersion");
        assertThat(terminal.expect(1, "dispersion")).contains("Worst prefix is 4 wide for dispersion");
        assertThat(terminal.expect(1, "rebalance")).contains("1:00:00 remaining");
        for (int round = 0; round < 8; round++) {
            terminal.expect(0, "pretend_min_part_hours_passed");
            terminal.run("rebalance --seed 1");
        }
        assertThat(terminal.expect(0, "dispersion")).contains("Dispersion is 0.000000");
    }

    @Test
    @Tag("swift")
    void swiftChangesTheBuilderAndTheModeOutlivesThat() throws Exception {
        terminal.expect(0, "create 6 4 1");
        terminal.expect(0, Terminal.FOUR_ZONES);
        terminal.expect(0, "rebalance");

        assertThat(Swift.ringBuilder(file, "validate").status()).isZero();
        assertThat(Swift.ringBuilder(file, "set_replicas 3").status()).isZero();
        assertThat(terminal.expect(2, "rebalance")).contains("stranded");
        terminal.expect(0, "set_replicas 4");
    }
}
