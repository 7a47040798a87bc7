package org.needletail.it.swift;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.it.fixture.DevProcess;
import org.needletail.it.fixture.Ports;
import org.needletail.it.fixture.Programs;

/** Swift's own functional suite, unmodified. It skips what {@code /info} does not announce, so passes are counted. */
@Tag("swift")
class FunctionalSuiteTest {
    private static final int TESTS_THAT_APPLY = 747;

    @Test
    void everyTestThatAppliesPasses(@TempDir Path dir) throws IOException {
        int port = Ports.freeRange();
        try (var _ = new DevProcess(dir, port, "")) {
            String script = Programs.PROJECT.resolve(".ci/swift-functional").toString();
            String output = Programs.run(
                    Map.of(),
                    dir,
                    script,
                    Integer.toString(port),
                    System.getProperty("functional.policy", "ec42"),
                    "--tb=short");

            System.out.println(output);
            Matcher passed = Pattern.compile("(\\d+) passed").matcher(output);
            assertThat(passed.find()).as(output).isTrue();
            assertThat(Integer.parseInt(passed.group(1))).isGreaterThanOrEqualTo(TESTS_THAT_APPLY);
        }
    }
}
