package org.needletail.it.swift;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.it.fixture.DevProcess;
import org.needletail.it.fixture.Ports;
import org.needletail.it.fixture.Programs;

/** Swift's own functional suites, unmodified. They skip what {@code /info} does not announce, so passes are counted. */
@Tag("swift")
class FunctionalSuiteTest {
    /** Where Swift's S3 tests ask for what AWS does not do. */
    private static final List<String> NOT_AS_AT_AWS = List.of(
            // An owner may create a bucket again in us-east-1.
            "(test_put_bucket_error and not test_put_bucket_error_)",
            // Several ranges count as none.
            "test_get_object_range",
            // If-None-Match: * and If-Match are honoured, not refused.
            "test_put_object_conditional_requests",
            // A metadata name that no header can have is refused, not dropped.
            "test_put_object_weird_metadata",
            // A 204 has no Content-Type, and a list of one upload has its next markers.
            "test_object_multi_upload_part_copy",
            "(test_object_multi_upload and not test_object_multi_upload_)");

    @TempDir
    Path dir;

    @Test
    void everyTestThatAppliesPasses() throws IOException {
        assertThat(passes()).isGreaterThanOrEqualTo(747);
    }

    @Test
    void everyS3TestPassesWhereSwiftAgreesWithAws() throws IOException {
        assertThat(passes(
                        "test/s3api",
                        "test/functional/s3api",
                        "-k",
                        "not (" + String.join(" or ", NOT_AS_AT_AWS) + ")"))
                .isGreaterThanOrEqualTo(185);
    }

    String diskFormat() {
        return "needletail";
    }

    private int passes(String... selection) throws IOException {
        int port = Ports.freeRange();
        try (var _ = new DevProcess(dir, port, "", "--disk-format", diskFormat())) {
            List<String> command = new ArrayList<>(List.of(
                    Programs.PROJECT.resolve(".ci/swift-functional").toString(),
                    Integer.toString(port),
                    System.getProperty("functional.policy", "ec42"),
                    "--tb=short"));
            command.addAll(List.of(selection));
            String output = Programs.run(Map.of(), dir, command.toArray(String[]::new));
            System.out.println(output);
            Matcher passed = Pattern.compile("(\\d+) passed").matcher(output);
            assertThat(passed.find()).as(output).isTrue();
            return Integer.parseInt(passed.group(1));
        }
    }
}
