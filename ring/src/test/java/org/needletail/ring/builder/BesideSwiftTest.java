package org.needletail.ring.builder;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.ring.Ring;
import org.needletail.ring.Swift;

@Tag("swift")
@Tag("full")
class BesideSwiftTest {
    @TempDir
    Path folder;

    private Path file;
    private Terminal terminal;

    @BeforeEach
    void open() {
        file = folder.resolve("object.builder");
        terminal = new Terminal(file, InstantSource.system());
    }

    @Test
    void theSameCommandsEndWithTheSameCodesAndDevices() throws Exception {
        Path theirs = Files.createDirectory(folder.resolve("swift")).resolve("object.builder");
        List<String> lines = List.of(
                "",
                "create 8 3 1",
                "rebalance",
                Terminal.FOUR_ZONES,
                "validate",
                "dispersion",
                "rebalance 1",
                "rebalance",
                "validate",
                "dispersion -v",
                "set_weight d9 1",
                "set_overload 2",
                "set_overload 0%",
                "add --region 1 --zone 1 --ip 10.0.0.1 --port 6200 --device sdb --weight 100 --meta new",
                "add z1-10.0.0.1:6200/sdb 1",
                "remove z1",
                "remove --ip 10.0.0.2",
                "set_weight d1 5",
                "rebalance --seed 1",
                "dispersion",
                "set_min_part_hours 0",
                "set_replicas 3.5",
                "write_ring");
        for (String line : lines) {
            terminal.expect(Swift.ringBuilder(theirs, line).status(), line);
        }
        assertThat(Ring.read(folder.resolve("object.ring.gz")).devices())
                .isEqualTo(Ring.read(theirs.resolveSibling("object.ring.gz")).devices());
    }

    @Test
    void eachToolCarriesOnFromTheOthersFile() throws Exception {
        terminal.expect(0, "create 8 3 1");
        terminal.expect(0, Terminal.FOUR_ZONES);
        swift("rebalance");
        assertThat(terminal.expect(0, "")).contains("up-to-date");
        swift("add r1z5-10.0.0.5:6200/sda 100");
        terminal.expect(1, "rebalance");
        swift("pretend_min_part_hours_passed");
        terminal.expect(0, "rebalance");
        assertThat(swift("")).contains("up-to-date");
        swift("add r1z6-10.0.0.6:6200/sda 100");
        assertThat(Swift.ringBuilder(file, "rebalance").output()).contains("Reassigned");
        terminal.expect(0, "remove d0");
        assertThat(swift("")).contains("DEL");
        assertThat(Swift.ringBuilder(file, "rebalance").output()).contains("Reassigned");
        terminal.expect(0, "validate");
        assertThat(Ring.read(folder.resolve("object.ring.gz")).devices()).hasSize(5);
    }

    @Test
    void theReportsSayWhatSwiftsSay() throws Exception {
        terminal.expect(0, "create 8 3 0");
        terminal.expect(0, Terminal.FOUR_ZONES + " r1z1-10.0.0.1:6200/sdb 90 r1z1-10.0.0.5:6200/sdb 70");
        terminal.expect(1, "rebalance 1");

        for (String line : List.of("", "dispersion --verbose", "dispersion -v r1z2")) {
            Swift.Result theirs = Swift.ringBuilder(file, line);
            assertThat(terminal.expect(theirs.status(), line))
                    .isEqualToIgnoringWhitespace(theirs.output().replaceAll("-{9,}", ""));
        }
    }

    @Test
    void aPartitionPowerThatSwiftIsRaisingIsKeptAndBlocksChanges() throws Exception {
        terminal.expect(0, "create 4 3 0");
        terminal.expect(0, Terminal.FOUR_ZONES);
        terminal.expect(0, "rebalance");
        swift("prepare_increase_partition_power");
        swift("increase_partition_power");

        assertThat(terminal.expect(2, "rebalance")).contains("being raised");
        terminal.expect(0, "write_ring");
        assertThat(Ring.read(folder.resolve("object.ring.gz")).nextPartPower()).isEqualTo(OptionalInt.of(5));
        assertThat(swift("")).contains("up-to-date");
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 22, 333, 4444, 55555, 666666})
    void swiftJudgesOurRingAsWeDoAndNoWorseThanItsOwn(long seed) throws Exception {
        RingBuilder builder = Clusters.random(new Random(seed));
        builder.setReplicas(Math.floor(builder.state().replicas));
        builder.setOverload(0);
        builder.save(file);
        Swift.ask("rebalance", file);
        double[] theirs = judge();
        builder.rebalance(seed);
        builder.save(file);
        double[] ours = judge();

        assertThat(ours)
                .containsExactly(
                        new double[] {
                            builder.balance().worst(), builder.dispersion().percent(), builder.requiredOverload()
                        },
                        within(1e-6));
        assertThat(ours[0]).as("balance").isLessThanOrEqualTo(theirs[0] + 1e-9);
    }

    private double[] judge() throws Exception {
        return Arrays.stream(Swift.ask("judge", file).split(" "))
                .mapToDouble(Double::parseDouble)
                .toArray();
    }

    private String swift(String line) throws Exception {
        Swift.Result result = Swift.ringBuilder(file, line);
        assertThat(result.status()).as(result.output()).isZero();
        return result.output();
    }
}
