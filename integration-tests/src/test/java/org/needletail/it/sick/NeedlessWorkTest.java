package org.needletail.it.sick;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.common.Json;
import org.needletail.it.fixture.TestCluster;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.LogLines;

/** What a proxy asks of the nodes, as their logs show it. */
class NeedlessWorkTest {
    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.create()
            .edit("proxy.conf", "account_autocreate = true", "account_autocreate = true\nconcurrency_timeout = 30")
            .startAll();

    private final Client client = CLUSTER.client();
    private final String text =
            IntStream.range(0, 20_000).mapToObj(i -> "%05d".formatted(i)).collect(Collectors.joining());

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void tinyRangesOfOneSegmentFetchItOnce(String policy) {
        String c = client.newContainer(policy);
        client.put(c + "/segment", Data.bytes(text)).expect(201);
        putManifest(c + "/whole", List.of(Map.of("path", c + "/segment")));
        putManifest(c + "/nested", List.of(Map.of("path", c + "/whole")));
        List<Integer> numbers = IntStream.range(0, 50).mapToObj(i -> i * 397).toList();
        long once = fetches(() -> client.get(c + "/whole", "Range", "bytes=7-7").expect(206));

        for (String object : List.of("segment", "whole", "nested")) {
            String ranges = numbers.stream().map(NeedlessWorkTest::rangeOf).collect(Collectors.joining(","));
            assertThat(fetches(() -> assertThat(client.get(c + "/" + object, "Range", "bytes=" + ranges)
                                    .expect(206)
                                    .text())
                            .containsSubsequence(numbers.stream()
                                    .map(n -> rangeOf(n) + "/100000\r\n\r\n%05d\r\n".formatted(n))
                                    .toList())))
                    .as(object)
                    // The core asks for the first range before it knows the object's length.
                    .isBetween(once, object.equals("segment") ? 2 * once : once);
        }
        for (String object : List.of("segment", "whole")) {
            putManifest(
                    c + "/picks",
                    numbers.reversed().stream()
                            .flatMap(n -> Stream.of(
                                    Map.of("path", c + "/" + object, "range", rangeOf(n)), Map.of("data", "IQ==")))
                            .toList());
            assertThat(fetches(() -> assertThat(
                                    client.get(c + "/picks").expect(200).text())
                            .isEqualTo(numbers.reversed().stream()
                                    .map(n -> "%05d!".formatted(n))
                                    .collect(Collectors.joining()))))
                    .isEqualTo(once);
        }
    }

    private static String rangeOf(int number) {
        return 5 * number + "-" + (5 * number + 4);
    }

    private void putManifest(String path, List<Map<String, String>> entries) {
        client.put(path + "?multipart-manifest=put", Json.write(entries)).expect(201);
    }

    private static long fetches(Runnable download) {
        try (var log = new LogLines()) {
            download.run();
            return log.text()
                    .lines()
                    .filter(line -> line.matches("GET /d\\d+/.*/segment 20[06] .*"))
                    .count();
        }
    }
}
