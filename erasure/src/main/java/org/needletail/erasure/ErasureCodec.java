package org.needletail.erasure;

import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Turns a segment into k data and m parity fragments and back, byte for byte as liberasurecode does. Thread-safe. Keep
 * one for each policy: it holds the tables and the decode matrices. No output may overlap an input.
 */
public final class ErasureCodec {
    private static final int MAX_REMEMBERED = 256;

    private final EcType type;
    private final int k;
    private final int m;
    private final LinearCode code;

    /** Every write asks several times, about nearly the same few sets. */
    private final Map<BitSet, Boolean> surviving = new ConcurrentHashMap<>();

    private final RegionProduct parity;
    private final DecodeMatrixCache recoveries;

    private ErasureCodec(EcType type, Matrix parityMatrix) {
        this.type = type;
        k = parityMatrix.columns();
        m = parityMatrix.rows();
        code = new LinearCode(parityMatrix);
        parity = Kernels.DEFAULT.product(parityMatrix);
        recoveries = new DecodeMatrixCache(code, Kernels.DEFAULT);
    }

    /**
     * The codec for a policy's {@code ec_*} settings.
     *
     * @throws IllegalArgumentException if the type is unknown, or has no such layout
     */
    public static ErasureCodec of(String ecType, int dataFragments, int parityFragments) {
        EcType type = EcType.named(ecType);
        return new ErasureCodec(type, type.parityMatrix(dataFragments, parityFragments));
    }

    /** Why new data should not be stored with this codec, if so. It still decodes whatever can be decoded. */
    public Optional<String> weakness() {
        return type.weakness(k, m);
    }

    public int dataFragments() {
        return k;
    }

    public int parityFragments() {
        return m;
    }

    public int totalFragments() {
        return k + m;
    }

    /** Data fragment i holds the segment's bytes from {@code i * payloadSize} on, padded with zeros. */
    public int payloadSize(int segmentLength) {
        if (segmentLength < 0) {
            throw new IllegalArgumentException(
                    "A segment cannot have %d bytes: give 0 or more".formatted(segmentLength));
        }
        return Math.multiplyExact(Math.ceilDiv(segmentLength, k * type.wordSize), type.wordSize);
    }

    public int fragmentSize(int segmentLength) {
        return Math.addExact(FragmentHeader.SIZE, payloadSize(segmentLength));
    }

    /** Overwrites all k+m fragments, each of exactly {@link #fragmentSize} bytes, with header and payload. */
    public void encode(MemorySegment segment, MemorySegment[] fragments) {
        int length = Math.toIntExact(segment.byteSize());
        int size = payloadSize(length);
        requireOneForEachIndex(fragments);
        MemorySegment[] payloads = new MemorySegment[k + m];
        Arrays.setAll(payloads, i -> payload(fragments[i], length));
        for (int i = 0; i < k; i++) {
            MemorySegment data = share(segment, i, size);
            payloads[i].copyFrom(data).asSlice(data.byteSize()).fill((byte) 0);
            FragmentHeader.stamp(fragments[i], type, i, length);
        }
        parity.apply(Arrays.copyOf(payloads, k), Arrays.copyOfRange(payloads, k, k + m), size);
        for (int i = k; i < k + m; i++) {
            FragmentHeader.stamp(fragments[i], type, i, length);
        }
    }

    public boolean canDecode(BitSet available) {
        return code.sources(available).isPresent();
    }

    /** The write quorum: whether these fragments still decode after any one of them is lost. */
    public boolean survivesOneLoss(BitSet stored) {
        if (stored.cardinality() <= k) {
            return false;
        }
        Boolean known = surviving.get(stored);
        if (known == null) {
            known = worksOutToSurvive(stored);
            if (surviving.size() < MAX_REMEMBERED) {
                surviving.put((BitSet) stored.clone(), known);
            }
        }
        return known;
    }

    private boolean worksOutToSurvive(BitSet stored) {
        // Losing a fragment outside one set of sources leaves that set whole.
        return code.sources(stored)
                .map(sources -> sources.stream().allMatch(lost -> {
                    BitSet rest = (BitSet) stored.clone();
                    rest.clear(lost);
                    return canDecode(rest);
                }))
                .orElse(false);
    }

    /**
     * A smallest subset that decodes, with as many data fragments as there are.
     *
     * @throws IllegalArgumentException if there is none
     */
    public BitSet sources(BitSet available) {
        return code.sources(available)
                .orElseThrow(() -> new IllegalArgumentException(
                        "Fragments %s do not decode under %s %d+%d: fetch more".formatted(available, type, k, m)));
    }

    /**
     * Fills the segment, whose size must be the encoded length. Computes only missing data, and checks no checksum.
     *
     * @param fragments whole fragments by index, null where missing
     */
    public void decode(@Nullable MemorySegment[] fragments, MemorySegment segment) {
        int length = Math.toIntExact(segment.byteSize());
        int size = payloadSize(length);
        BitSet sources = sources(present(fragments));
        MemorySegment[] payloads = payloads(fragments, sources, length);
        int source = 0;
        for (int i = sources.nextSetBit(0); i >= 0 && i < k; i = sources.nextSetBit(i + 1)) {
            MemorySegment data = share(segment, i, size);
            MemorySegment.copy(payloads[source++], 0, data, 0, data.byteSize());
        }
        BitSet missing = code.missingData(sources);
        if (!missing.isEmpty()) {
            MemorySegment[] shares =
                    missing.stream().mapToObj(i -> share(segment, i, size)).toArray(MemorySegment[]::new);
            recoverShares(recoveries.get(sources, missing), payloads, shares, size);
        }
    }

    /**
     * Overwrites the target, of exactly {@link #fragmentSize} bytes, with one whole fragment.
     *
     * @param fragments whole fragments by index, null where missing; they must decode
     */
    public void rebuild(@Nullable MemorySegment[] fragments, int index, int segmentLength, MemorySegment target) {
        if (index < 0 || index >= k + m) {
            throw new IllegalArgumentException("There is no fragment %d: give 0 to %d".formatted(index, k + m - 1));
        }
        BitSet sources = sources(present(fragments));
        BitSet wanted = new BitSet();
        wanted.set(index);
        MemorySegment[] targets = {payload(target, segmentLength)};
        recoveries
                .get(sources, wanted)
                .apply(payloads(fragments, sources, segmentLength), targets, payloadSize(segmentLength));
        FragmentHeader.stamp(target, type, index, segmentLength);
    }

    /** Whether the header names this codec's back end. The two flat XOR types share theirs. */
    public boolean wrote(FragmentHeader header) {
        return header.backendId() == type.backendId;
    }

    /** The segment has no room for padding, so the last few bytes of each share go through a buffer that has. */
    private void recoverShares(RegionProduct recovery, MemorySegment[] payloads, MemorySegment[] shares, int size) {
        int shortest = (int) shares[shares.length - 1].byteSize();
        int direct = shortest - shortest % type.wordSize;
        recovery.apply(payloads, shares, direct);
        if (direct < size) {
            MemorySegment[] sourceTails = new MemorySegment[k];
            Arrays.setAll(sourceTails, i -> payloads[i].asSlice(direct));
            MemorySegment[] tails = new MemorySegment[shares.length];
            Arrays.setAll(tails, _ -> MemorySegment.ofArray(new byte[size - direct]));
            recovery.apply(sourceTails, tails, size - direct);
            for (int i = 0; i < shares.length; i++) {
                MemorySegment.copy(tails[i], 0, shares[i], direct, shares[i].byteSize() - direct);
            }
        }
    }

    /** The part of a segment that a data fragment holds: short or empty at the segment's end. */
    private static MemorySegment share(MemorySegment segment, int index, int payloadSize) {
        long start = Math.min((long) index * payloadSize, segment.byteSize());
        return segment.asSlice(start, Math.min(payloadSize, segment.byteSize() - start));
    }

    private BitSet present(@Nullable MemorySegment[] fragments) {
        requireOneForEachIndex(fragments);
        BitSet present = new BitSet();
        for (int i = 0; i < fragments.length; i++) {
            present.set(i, fragments[i] != null);
        }
        return present;
    }

    private MemorySegment[] payloads(@Nullable MemorySegment[] fragments, BitSet chosen, int segmentLength) {
        return chosen.stream()
                .mapToObj(i -> payload(Objects.requireNonNull(fragments[i]), segmentLength))
                .toArray(MemorySegment[]::new);
    }

    private MemorySegment payload(MemorySegment fragment, int segmentLength) {
        if (fragment.byteSize() != fragmentSize(segmentLength)) {
            throw new IllegalArgumentException("Got a fragment of %d bytes for a segment of %d: %s %d+%d needs %d"
                    .formatted(fragment.byteSize(), segmentLength, type, k, m, fragmentSize(segmentLength)));
        }
        return fragment.asSlice(FragmentHeader.SIZE);
    }

    private void requireOneForEachIndex(@Nullable MemorySegment[] fragments) {
        if (fragments.length != k + m) {
            throw new IllegalArgumentException(
                    "Got an array of %d fragments: give one place for each of %d".formatted(fragments.length, k + m));
        }
    }
}
