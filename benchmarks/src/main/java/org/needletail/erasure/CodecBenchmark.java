package org.needletail.erasure;

import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;

/** The public calls, with their copies, headers and CRC32s. */
@SuppressWarnings("NullAway.Init") // JMH fills the fields.
public class CodecBenchmark extends SegmentBenchmark {
    @Param("isa_l_rs_vand")
    public String type;

    @Param({"4+2", "10+4"})
    public String layout;

    @Param({"4096", "1048576"})
    public int bytes;

    private ErasureCodec codec;
    private MemorySegment segment;
    private MemorySegment[] fragments;
    private @Nullable MemorySegment[] survivors;

    @Setup
    public void setUp() {
        codec = ErasureCodec.of(type, dataFragments(layout), parityFragments(layout));
        segment = regions(1, bytes)[0];
        fragments = regions(codec.totalFragments(), codec.fragmentSize(bytes));
        encode();
        survivors = fragments.clone();
        Arrays.fill(survivors, 0, codec.parityFragments(), null);
    }

    @Benchmark
    public void encode() {
        codec.encode(segment, fragments);
    }

    @Benchmark
    public void decodeWithMostDataLost() {
        codec.decode(survivors, segment);
    }
}
