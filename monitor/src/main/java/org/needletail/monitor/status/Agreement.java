package org.needletail.monitor.status;

import java.util.BitSet;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.needletail.diskfile.SuffixHashes;

/**
 * What the digests of one partition's primaries show. They cannot tell which of two copies is the newer: see {@link
 * Divergence}.
 *
 * @param digests by position; a primary that gave none is left out
 */
record Agreement(Map<Integer, String> digests) {
    boolean isEmpty() {
        return digests.values().stream().allMatch(SuffixHashes.NO_DIGEST::equals);
    }

    boolean differs() {
        return Set.copyOf(digests.values()).size() > 1;
    }

    /** Whether copies that each hold something differ. */
    boolean isAmbiguous() {
        return groups().size() > 1;
    }

    /** The positions of the copies that hold nothing, while another holds something. */
    BitSet emptied() {
        var emptied = new BitSet();
        digests.forEach((position, digest) -> emptied.set(position, digest.equals(SuffixHashes.NO_DIGEST)));
        return isEmpty() ? new BitSet() : emptied;
    }

    /** How many are in the smallest group of copies that agree, and hold something. */
    long smallestGroup() {
        return groups().values().stream().min(Long::compare).orElse(0L);
    }

    private Map<String, Long> groups() {
        return digests.values().stream()
                .filter(digest -> !digest.equals(SuffixHashes.NO_DIGEST))
                .collect(Collectors.groupingBy(digest -> digest, Collectors.counting()));
    }
}
