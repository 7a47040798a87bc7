package org.needletail.monitor.status;

import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.Map;
import org.needletail.object.hashes.SuffixHashes;

/**
 * What the digests of one partition's primaries show. A digest cannot tell which of two copies is the newer, so the
 * largest group that agrees, and holds something, is taken to be complete.
 *
 * @param digests by position; a primary that gave none is left out
 */
record Agreement(Map<Integer, String> digests) {
    boolean isEmpty() {
        return digests.values().stream().allMatch(SuffixHashes.NO_DIGEST::equals);
    }

    /** The positions of the copies that lack something. */
    BitSet behind() {
        String complete = digests.values().stream()
                .filter(digest -> !digest.equals(SuffixHashes.NO_DIGEST))
                .max(Comparator.<String>comparingInt(digest -> Collections.frequency(digests.values(), digest))
                        .thenComparing(Comparator.naturalOrder()))
                .orElse(SuffixHashes.NO_DIGEST);
        var behind = new BitSet();
        digests.forEach((position, digest) -> behind.set(position, !digest.equals(complete)));
        return behind;
    }
}
