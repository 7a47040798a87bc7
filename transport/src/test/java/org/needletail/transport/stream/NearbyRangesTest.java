package org.needletail.transport.stream;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class NearbyRangesTest {
    private final byte[] object = new byte[3 << 20];

    NearbyRangesTest() {
        new Random(1).nextBytes(object);
    }

    @Test
    void smallRangesAreReadTogetherInAnyOrderAndWithOverlaps() throws IOException {
        assertThat(readsFor(new ByteRange(5000, 7000), new ByteRange(10, 11), new ByteRange(6990, 9000)))
                .containsExactly(new ByteRange(10, 9000));
    }

    @Test
    void rangesThatAreFarApartOrLargeAreReadByThemselves() throws IOException {
        ByteRange[] ranges = {
            new ByteRange(0, 1), new ByteRange(2_000_000, 2_000_001), new ByteRange(2_000_001, 2_500_000)
        };
        assertThat(readsFor(ranges)).containsExactly(ranges);
    }

    @Test
    void aReadThatEndsEarlyIsNotFilledWithZeros() {
        List<Body.Source> sources =
                NearbyRanges.sources(List.of(new ByteRange(0, 1), new ByteRange(8, 9)), _ -> Body.of(new byte[5]));
        assertThatThrownBy(sources.getFirst()::open).isInstanceOf(IOException.class);
    }

    /** Also checks that each range gets its own bytes. */
    private List<ByteRange> readsFor(ByteRange... ranges) throws IOException {
        List<ByteRange> reads = new ArrayList<>();
        List<Body.Source> sources = NearbyRanges.sources(List.of(ranges), read -> {
            reads.add(read);
            return inPieces(read);
        });
        for (int i = 0; i < ranges.length; i++) {
            try (Body body = sources.get(i).open()) {
                assertThat(body.readAll(object.length)).isEqualTo(bytes(ranges[i].start(), ranges[i].end()));
            }
        }
        return reads;
    }

    private Body inPieces(ByteRange range) {
        List<Body.Source> pieces = new ArrayList<>();
        for (long at = range.start(); at < range.end(); at += 999) {
            byte[] piece = bytes(at, Math.min(range.end(), at + 999));
            pieces.add(() -> Body.of(piece));
        }
        return Body.concat(pieces.iterator());
    }

    private byte[] bytes(long start, long end) {
        return Arrays.copyOfRange(object, (int) start, (int) end);
    }
}
