package org.needletail.erasure;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class RoundTripTests {
    @Provide
    Arbitrary<Layout> layouts() {
        Stream<Layout> reedSolomon = Stream.of(
                        "isa_l_rs_vand",
                        "isa_l_rs_cauchy",
                        "jerasure_rs_vand",
                        "liberasurecode_rs_vand",
                        "backblaze_rs_vand")
                .flatMap(type -> Stream.of(
                        new Layout(type, 1, 1),
                        new Layout(type, 2, 5),
                        new Layout(type, 4, 2),
                        new Layout(type, 10, 4),
                        new Layout(type, 29, 3)));
        Stream<Layout> others = Stream.of(
                new Layout("backblaze_rs_vand", 247, 9),
                new Layout("flat_xor_hd_3", 3, 3),
                new Layout("flat_xor_hd_3", 15, 6),
                new Layout("flat_xor_hd_4", 10, 5),
                new Layout("flat_xor_hd_4", 20, 6));
        return Arbitraries.of(Stream.concat(reedSolomon, others).toList());
    }

    @Provide
    Arbitrary<Integer> lengths() {
        return Arbitraries.oneOf(
                Arbitraries.integers().between(0, 130), Arbitraries.integers().between(0, 40_000));
    }

    @Property(seed = "1", tries = 600)
    void whatIsLostWithinToleranceIsDecodedAndRebuilt(
            @ForAll("layouts") Layout layout, @ForAll("lengths") int length, @ForAll long seed) {
        byte[] segment = Samples.random(length, seed);
        List<byte[]> fragments = layout.encode(segment);
        BitSet available = Samples.range(0, fragments.size());
        int[] lost =
                new Random(seed).ints(layout.tolerance(), 0, fragments.size()).toArray();
        available.andNot(Samples.bits(lost));

        assertThat(layout.decode(fragments, available, length)).isEqualTo(segment);
        for (int index : lost) {
            assertThat(layout.rebuild(fragments, available, index, length)).isEqualTo(fragments.get(index));
        }
    }

    @Property(seed = "2", tries = 200)
    void fragmentsDescribeThemselvesAndHoldThePaddedSegment(
            @ForAll("layouts") Layout layout, @ForAll("lengths") int length) {
        byte[] segment = Samples.random(length, 2);
        List<byte[]> fragments = layout.encode(segment);
        int size = layout.codec().payloadSize(length);
        ByteBuffer padded = ByteBuffer.wrap(Arrays.copyOf(segment, layout.k() * size));

        for (int i = 0; i < fragments.size(); i++) {
            FragmentHeader header =
                    FragmentHeader.parse(ByteBuffer.wrap(fragments.get(i))).orElseThrow();
            ByteBuffer payload = ByteBuffer.wrap(fragments.get(i)).position(FragmentHeader.SIZE);
            assertThat(header.index()).isEqualTo(i);
            assertThat(header.segmentLength()).isEqualTo(length);
            assertThat(header.payloadCrc32()).isPresent();
            assertThat(header.matches(payload)).isTrue();
            assertThat(layout.codec().wrote(header)).isTrue();
            if (i < layout.k()) {
                assertThat(payload).isEqualTo(padded.slice(i * size, size));
            }
        }
    }

    @Example
    void heapMemoryWorks() {
        roundTripIn(size -> MemorySegment.ofArray(new byte[size]));
    }

    @Example
    void sharedArenasWork() {
        try (Arena arena = Arena.ofShared()) {
            roundTripIn(arena::allocate);
        }
    }

    private static void roundTripIn(IntFunction<MemorySegment> memory) {
        byte[] data = Samples.random(5001, 3);
        for (Layout layout : List.of(
                new Layout("isa_l_rs_cauchy", 4, 2),
                new Layout("jerasure_rs_vand", 4, 2),
                new Layout("flat_xor_hd_3", 3, 3))) {
            MemorySegment segment = memory.apply(data.length).copyFrom(MemorySegment.ofArray(data));
            MemorySegment[] fragments = new MemorySegment[6];
            Arrays.setAll(fragments, _ -> memory.apply(layout.codec().fragmentSize(data.length)));
            layout.codec().encode(segment, fragments);
            assertThat(Arrays.stream(fragments).map(Samples::bytes)).containsExactlyElementsOf(layout.encode(data));

            fragments[0] = null;
            fragments[2] = null;
            layout.codec().decode(fragments, segment.fill((byte) 0));
            assertThat(Samples.bytes(segment)).isEqualTo(data);
        }
    }
}
