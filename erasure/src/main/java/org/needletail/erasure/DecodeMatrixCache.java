package org.needletail.erasure;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import java.util.BitSet;

/** A bounded cache of decode matrices, each inverted once and with its kernel's tables built. */
final class DecodeMatrixCache {
    /** A coefficient's tables take at most 1.5 KiB. */
    static final int MOST_COEFFICIENTS = 8192;

    private record Key(BitSet sources, BitSet wanted) {}

    private final LoadingCache<Key, RegionProduct> products;

    DecodeMatrixCache(LinearCode code, Kernels kernels) {
        products = Caffeine.newBuilder()
                .executor(Runnable::run)
                .maximumWeight(MOST_COEFFICIENTS)
                .<Key, RegionProduct>weigher(
                        (key, _) -> key.sources().cardinality() * key.wanted().cardinality())
                .build(key -> kernels.product(code.solve(key.sources(), key.wanted())));
    }

    /** The product that gives the wanted fragments from the sources. Both sets are kept, and must not change. */
    RegionProduct get(BitSet sources, BitSet wanted) {
        return products.get(new Key(sources, wanted));
    }

    long size() {
        return products.estimatedSize();
    }
}
