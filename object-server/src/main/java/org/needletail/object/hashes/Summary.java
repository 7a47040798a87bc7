package org.needletail.object.hashes;

import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Timestamp;
import org.needletail.object.diskfile.ObjectFile;

/**
 * A partition in a few bytes, whatever it holds.
 *
 * @param digests for each fragment index that is here
 * @param sharedDigest for any other index, and for replicas
 * @param oldest the timestamp of the first file that will fall due, if any
 */
public record Summary(
        Map<Integer, String> digests,
        String sharedDigest,
        @Nullable Timestamp oldest) {
    static Summary of(HashesFile file) {
        Map<Integer, String> digests = new HashMap<>();
        for (SuffixHash hash : file.hashes().bySuffix().values()) {
            hash.byIndex().keySet().forEach(index -> digests.computeIfAbsent(index, file.hashes()::digest));
        }
        return new Summary(
                Map.copyOf(digests),
                file.hashes().digest(ObjectFile.NO_INDEX),
                file.oldest().values().stream().min(Comparator.naturalOrder()).orElse(null));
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
