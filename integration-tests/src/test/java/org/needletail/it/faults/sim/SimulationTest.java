package org.needletail.it.faults.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.needletail.common.Text;
import org.needletail.it.faults.check.Write;

/** {@code -Dseeds=FIRST-LAST} runs other seeds. The story of one that fails is left in {@code target/faults}. */
@Tag("slow")
class SimulationTest {
    @TestFactory
    Stream<DynamicTest> noPromiseIsBrokenUnderFaults() {
        return seeds(false, Plan.Format.SWIFT);
    }

    @TestFactory
    Stream<DynamicTest> withStrongConsistencyEachObjectIsLinearizable() {
        return seeds(true, Plan.Format.SWIFT);
    }

    /** Two seeds in three have strong consistency. */
    @TestFactory
    Stream<DynamicTest> recordsKeepTheSamePromises() {
        return range().mapToObj(seed -> test(seed, seed % 3 != 0, Plan.Format.NEEDLETAIL));
    }

    @TestFactory
    Stream<DynamicTest> soDoDevicesThatKeepChangingTheirFormat() {
        return range().mapToObj(seed -> test(seed, seed % 3 != 0, Plan.Format.CHANGING));
    }

    private static Stream<DynamicTest> seeds(boolean strong, Plan.Format format) {
        return range().mapToObj(seed -> test(seed, strong, format));
    }

    private static DynamicTest test(long seed, boolean strong, Plan.Format format) {
        return DynamicTest.dynamicTest("seed " + seed, () -> check(seed, strong, format));
    }

    private static LongStream range() {
        long[] range = Arrays.stream(System.getProperty("seeds", "1-12").split("-", 2))
                .mapToLong(Long::parseLong)
                .toArray();
        return LongStream.rangeClosed(range[0], range[range.length - 1]);
    }

    private static void check(long number, boolean strong, Plan.Format format) throws Exception {
        Duration before = processorTime();
        Seed seed = Seed.run(number, new Plan(number, strong).in(format));
        long acknowledged = seed.writes().stream().filter(Write::isAcknowledged).count();
        System.out.printf(
                "seed %d: %d writes, %d acknowledged, %d violations, %d ms of processor time%n",
                number,
                seed.writes().size(),
                acknowledged,
                seed.violations().size(),
                processorTime().minus(before).toMillis());
        if (!seed.violations().isEmpty()) {
            Path story = Files.createDirectories(Path.of("target/faults"))
                    .resolve(Text.lowerAscii(format.name()) + "-" + (strong ? "strong-seed-" : "seed-") + number
                            + ".txt");
            Files.write(story, seed.story());
            throw new AssertionError(seed.violations().getFirst() + "; see " + story);
        }
        assertThat(acknowledged).isPositive();
    }

    @Test
    void aSeedHasTheSameStepsEachTime() {
        assertThat(new Plan(7).steps).isEqualTo(new Plan(7).steps).isNotEqualTo(new Plan(8).steps);
    }

    private static Duration processorTime() {
        return ProcessHandle.current().info().totalCpuDuration().orElseThrow();
    }
}
