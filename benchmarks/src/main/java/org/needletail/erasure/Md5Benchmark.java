package org.needletail.erasure;

import java.lang.foreign.MemorySegment;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;

/** The MD5s of all the archives of a one-segment object: in vector lanes, and one by one on MessageDigest. */
@SuppressWarnings("NullAway.Init") // JMH fills the fields.
public class Md5Benchmark extends SegmentBenchmark {
    @Param({"4+2", "10+4"})
    public String layout;

    @Param({"4096", "1048576"})
    public int bytes;

    private MemorySegment[] fragments;

    @Setup
    public void setUp() {
        ErasureCodec codec = ErasureCodec.of("isa_l_rs_cauchy", dataFragments(layout), parityFragments(layout));
        fragments = regions(codec.totalFragments(), codec.fragmentSize(bytes));
    }

    @Benchmark
    public byte[][] lanes() {
        return digest(new LaneMd5(fragments.length, JitWarmupGuard.ENDLESS));
    }

    @Benchmark
    public byte[][] messageDigest() {
        return digest(new SerialMd5(fragments.length));
    }

    private byte[][] digest(Md5Group group) {
        group.update(fragments);
        return group.finish();
    }
}
