package org.needletail.diskfile;

import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Timestamp;

/**
 * A partition in a few bytes, whatever it holds.
 *
 * @param digests for each fragment index that is here
 * @param sharedDigest for any other index, and for replicas
 * @param oldest the timestamp of the first file that will fall due, if any
 */
public record PartitionSummary(
        Map<Integer, String> digests,
        String sharedDigest,
        @Nullable Timestamp oldest) {
    /** {@code oldest} has, by suffix, the timestamp of the first file that will fall due. */
    public static PartitionSummary of(SuffixHashes hashes, Map<String, Timestamp> oldest) {
        Map<Integer, String> digests = new HashMap<>();
        for (SuffixHash hash : hashes.bySuffix().values()) {
            hash.byIndex().keySet().forEach(index -> digests.computeIfAbsent(index, hashes::digest));
        }
        return new PartitionSummary(
                Map.copyOf(digests),
                hashes.digest(ObjectFile.NO_INDEX),
                oldest.values().stream().min(Comparator.naturalOrder()).orElse(null));
    }

    /** See {@link SuffixHashes#digest}. */
    public String digest(int index) {
        return digests.getOrDefault(index, sharedDigest);
    }

    public boolean isEmpty() {
        return digests.isEmpty() && sharedDigest.equals(SuffixHashes.NO_DIGEST);
    }

    public boolean hasArchivesOtherThan(int index) {
        return digests.size() > (digests.containsKey(index) ? 1 : 0);
    }
}
