package org.needletail.erasure;

import java.util.BitSet;
import java.util.Optional;

/** The algebra of a systematic code: which fragments determine the data, and how others follow from them. */
final class LinearCode {
    private final int k;
    /** Row i gives fragment i in terms of the data, so the first k rows are the identity. */
    private final Matrix generator;

    LinearCode(Matrix parity) {
        k = parity.columns();
        generator = new Matrix(parity.field(), k + parity.rows(), k, (row, column) -> {
            if (row >= k) {
                return parity.get(row - k, column);
            }
            return row == column ? 1 : 0;
        });
    }

    /**
     * The first k available fragments that determine the data. Those are all the data fragments at hand, and for each
     * that is missing a parity that says something new about the missing ones.
     */
    Optional<BitSet> sources(BitSet available) {
        BitSet sources = available.get(0, k);
        if (sources.cardinality() == k) {
            return Optional.of(sources);
        }
        int[] missing = missingData(available).stream().toArray();
        int[] parities = available.get(k, generator.rows()).stream().toArray();
        Matrix equations = new Matrix(
                generator.field(),
                parities.length,
                missing.length,
                (row, column) -> generator.get(k + parities[row], missing[column]));
        equations.independentRows().stream().forEach(row -> sources.set(k + parities[row]));
        return sources.cardinality() == k ? Optional.of(sources) : Optional.empty();
    }

    BitSet missingData(BitSet available) {
        BitSet missing = available.get(0, k);
        missing.flip(0, k);
        return missing;
    }

    /** The matrix that gives the wanted fragments from a result of {@link #sources}, both in order of index. */
    Matrix solve(BitSet sources, BitSet wanted) {
        Matrix dataFromSources =
                generator.selectRows(sources.stream().toArray()).inverse();
        return generator.selectRows(wanted.stream().toArray()).times(dataFromSources);
    }
}
