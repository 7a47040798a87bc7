package org.needletail.erasure;

import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/** A codec that speaks in arrays. Its outputs start as garbage, off the heap. */
record Layout(String type, int k, int m, ErasureCodec codec) {
    Layout(String type, int k, int m) {
        this(type, k, m, ErasureCodec.of(type, k, m));
    }

    List<byte[]> encode(byte[] segment) {
        MemorySegment[] fragments = new MemorySegment[k + m];
        Arrays.setAll(fragments, _ -> Samples.garbage(codec.fragmentSize(segment.length)));
        codec.encode(Samples.direct(segment), fragments);
        return Arrays.stream(fragments).map(Samples::bytes).toList();
    }

    byte[] decode(List<byte[]> fragments, BitSet available, int length) {
        MemorySegment segment = Samples.garbage(length);
        codec.decode(only(fragments, available), segment);
        return Samples.bytes(segment);
    }

    byte[] rebuild(List<byte[]> fragments, BitSet available, int index, int length) {
        MemorySegment target = Samples.garbage(codec.fragmentSize(length));
        codec.rebuild(only(fragments, available), index, length, target);
        return Samples.bytes(target);
    }

    /** How many fragments it can lose, whichever they are. */
    int tolerance() {
        return switch (type) {
            case "flat_xor_hd_3" -> 2;
            case "flat_xor_hd_4" -> 3;
            default -> m;
        };
    }

    List<BitSet> subsets() {
        return IntStream.range(0, 1 << (k + m))
                .mapToObj(mask -> BitSet.valueOf(new long[] {mask}))
                .toList();
    }

    private MemorySegment[] only(List<byte[]> fragments, BitSet available) {
        MemorySegment[] chosen = new MemorySegment[k + m];
        available.stream().forEach(i -> chosen[i] = Samples.direct(fragments.get(i)));
        return chosen;
    }

    @Override
    public String toString() {
        return type + " " + k + "+" + m;
    }
}
