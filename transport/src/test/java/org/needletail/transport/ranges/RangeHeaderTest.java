package org.needletail.transport.ranges;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RangeHeaderTest {
    private static String resolve(String header) {
        return RangeHeader.parse(header)
                .map(range -> range.resolve(100).stream()
                        .map(part -> part.start() + ".." + part.end())
                        .collect(Collectors.joining(" ")))
                .orElse("ignored");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            bytes=0-0                        | 0..1
            BYTES = 90-, -5                  | 90..100 95..100
            bytes=-500                       | 0..100
            bytes=99-99999999999999999999999 | 99..100
            bytes=100-,-0                    | ''
            bytes=100-,5-9                   | 5..10
            bytes=0-9,1-10,2-11              | ''
            bytes=9-9,8-8,7-7,6-6,5-5,4-4,3-3,2-2 | ''
            bytes=5-4                        | ignored
            bytes=-                          | ignored
            bytes=1-2,                       | ignored
            lines=1-2                        | ignored
            """)
    void rangesResolveAsInSwift(String header, String expected) {
        assertThat(resolve(header)).isEqualTo(expected);
    }

    @Test
    void fiftyRangesAreTheLimit() {
        String fifty = IntStream.range(0, 50).mapToObj(i -> i + "-" + i).collect(Collectors.joining(",", "bytes=", ""));

        assertThat(resolve(fifty)).endsWith("49..50");
        assertThat(resolve(fifty + ",60-61")).isEmpty();
    }
}
