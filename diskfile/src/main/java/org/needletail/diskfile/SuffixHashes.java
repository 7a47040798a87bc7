package org.needletail.diskfile;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Md5;
import org.needletail.common.pickle.Bytes;
import org.needletail.common.pickle.Pickle;
import org.needletail.common.pickle.PickleException;

/** The hashes of a partition's suffixes, and their form in Swift's pickles. */
public record SuffixHashes(SortedMap<String, SuffixHash> bySuffix) {
    /** The digest of a partition that holds nothing. */
    public static final String NO_DIGEST = Md5.OF_NOTHING;

    /** Reads Python 2's and 3's pickles. A suffix whose hash is not known is left out. */
    public static SuffixHashes fromPickle(byte[] pickle) throws PickleException {
        if (!(Pickle.read(pickle) instanceof Map<?, ?> items)) {
            throw new PickleException("the hashes are not a dictionary");
        }
        SortedMap<String, SuffixHash> bySuffix = new TreeMap<>();
        items.forEach((key, value) -> {
            if (Partition.isSuffix(text(key)) && value != null) {
                bySuffix.put(
                        text(key),
                        value instanceof Map<?, ?> parts ? fromParts(parts) : new SuffixHash(text(value), Map.of()));
            }
        });
        return new SuffixHashes(bySuffix);
    }

    private static SuffixHash fromParts(Map<?, ?> parts) {
        String shared = null;
        Map<Integer, String> byIndex = new TreeMap<>();
        for (Map.Entry<?, ?> part : parts.entrySet()) {
            if (part.getKey() instanceof Long index) {
                byIndex.put(index.intValue(), text(part.getValue()));
            } else {
                shared = text(part.getValue());
            }
        }
        return new SuffixHash(shared, byIndex);
    }

    private static String text(@Nullable Object value) {
        return value instanceof Bytes bytes ? bytes.latin1() : String.valueOf(value);
    }

    /** What Swift pickles: a hash for each suffix, or for archives a dictionary by index, with None for the rest. */
    public Map<String, @Nullable Object> toPlain(boolean erasureCoded) {
        Map<String, @Nullable Object> plain = new LinkedHashMap<>();
        bySuffix.forEach((suffix, hash) -> {
            Map<@Nullable Integer, String> parts = new LinkedHashMap<>(hash.byIndex());
            if (hash.shared() != null) {
                parts.put(null, hash.shared());
            }
            plain.put(suffix, erasureCoded ? parts : hash.shared());
        });
        return plain;
    }

    /** The suffixes here that are not in step with the other side's. Replicas have no index. */
    public List<String> differingFrom(SuffixHashes other, int ownIndex, int otherIndex) {
        return bySuffix.entrySet().stream()
                .filter(suffix -> !suffix.getValue()
                        .seenAs(ownIndex)
                        .equals(other.bySuffix
                                .getOrDefault(suffix.getKey(), SuffixHash.NOTHING)
                                .seenAs(otherIndex)))
                .map(Map.Entry::getKey)
                .toList();
    }

    /** The suffixes here in which the other side has other versions. Archives that are not committed make no difference. */
    public List<String> committedOtherwiseIn(SuffixHashes other) {
        return bySuffix.entrySet().stream()
                .filter(suffix -> suffix.getValue().shared() != null
                        && !suffix.getValue()
                                .shared()
                                .equals(other.bySuffix
                                        .getOrDefault(suffix.getKey(), SuffixHash.NOTHING)
                                        .shared()))
                .map(Map.Entry::getKey)
                .toList();
    }

    /** One hash for the whole partition: equal on two nodes, each taking its own index, if they are in step. */
    public String digest(int index) {
        var all = new StringBuilder();
        bySuffix.forEach((suffix, hash) -> {
            String seen = hash.seenAs(index);
            if (!seen.isEmpty()) {
                all.append(suffix).append(seen).append(' ');
            }
        });
        return SuffixHash.md5(all);
    }
}
