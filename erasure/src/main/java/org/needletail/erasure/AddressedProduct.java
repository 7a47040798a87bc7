package org.needletail.erasure;

import static org.needletail.erasure.NibbleTables.TABLE;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.util.Arrays;

/** A product whose loops reach their regions and tables by {@link Addresses}. It keeps that memory in place meanwhile. */
abstract class AddressedProduct extends SteppedProduct {
    private final int step;
    private final int columns;
    private final int rows;

    AddressedProduct(Matrix matrix, int step, RegionProduct scalar, Patience patience) {
        super(step, scalar, patience);
        this.step = step;
        columns = matrix.columns();
        rows = matrix.rows();
    }

    /** Their memory lasts as long as the result is reachable. */
    static MemorySegment tablesOf(Matrix matrix, int... rows) {
        byte[] bytes = NibbleTables.of(matrix, rows);
        return Arena.ofAuto().allocate(bytes.length, TABLE).copyFrom(MemorySegment.ofArray(bytes));
    }

    @Override
    public void apply(MemorySegment[] sources, MemorySegment[] targets, int length) {
        if (sources.length != columns || targets.length != rows) {
            throw new IllegalArgumentException("Give " + columns + " sources and " + rows + " targets");
        }
        try {
            if (length < step
                    || (Arrays.stream(sources).allMatch(Addresses::reaches)
                            && Arrays.stream(targets).allMatch(Addresses::reaches))) {
                super.apply(sources, targets, length);
            } else {
                applyToCopies(sources, targets, length);
            }
        } finally {
            Reference.reachabilityFence(this);
            Reference.reachabilityFence(sources);
            Reference.reachabilityFence(targets);
        }
    }

    /** For memory on the heap, which may move. */
    private void applyToCopies(MemorySegment[] sources, MemorySegment[] targets, int length) {
        try (Arena arena = Arena.ofConfined()) {
            var inputs = new MemorySegment[sources.length];
            var outputs = new MemorySegment[targets.length];
            Arrays.setAll(inputs, i -> arena.allocate(length).copyFrom(sources[i].asSlice(0, length)));
            Arrays.setAll(outputs, _ -> arena.allocate(length));
            super.apply(inputs, outputs, length);
            for (int i = 0; i < targets.length; i++) {
                targets[i].copyFrom(outputs[i]);
            }
        }
    }
}
