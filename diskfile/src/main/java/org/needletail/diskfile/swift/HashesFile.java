package org.needletail.diskfile.swift;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.time.Instant;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Md5;
import org.needletail.common.Text;
import org.needletail.common.Timestamp;
import org.needletail.common.pickle.Pickle;
import org.needletail.common.pickle.PickleException;
import org.needletail.diskfile.PartitionSummary;
import org.needletail.diskfile.SuffixHashes;

/**
 * The content of {@code hashes.pkl}. After Swift's pickle, where Python does not look, comes one line of our own: which
 * suffixes hold something that will fall due, so that no pass has to search for old tombstones, and an MD5 of it all.
 *
 * @param oldest by suffix, the timestamp of its oldest file that is to be reclaimed some day
 */
record HashesFile(SuffixHashes hashes, Map<String, Timestamp> oldest) {
    private static final String TRAILER = "\nneedletail ";
    private static final int MD5_LENGTH = 32;

    static HashesFile empty() {
        return new HashesFile(new SuffixHashes(new TreeMap<>()), Map.of());
    }

    /** Empty for a file that Swift wrote, since that does not say what will fall due. */
    static Optional<HashesFile> parse(byte[] bytes) throws PickleException {
        String text = new String(bytes, ISO_8859_1);
        int trailer = text.lastIndexOf(TRAILER);
        if (trailer < 0) {
            var _ = SuffixHashes.fromPickle(bytes);
            return Optional.empty();
        }
        int end = bytes.length - MD5_LENGTH;
        if (end < trailer + TRAILER.length() || !text.endsWith(Md5.hex(Arrays.copyOf(bytes, end)))) {
            throw new PickleException("it does not match its checksum");
        }
        Map<String, Timestamp> oldest = new TreeMap<>();
        for (String item : Text.splitCommas(text.substring(trailer + TRAILER.length(), end))) {
            oldest.put(item.substring(0, 3), Timestamp.parse(item.substring(4)));
        }
        return Optional.of(new HashesFile(SuffixHashes.fromPickle(Arrays.copyOf(bytes, trailer)), oldest));
    }

    /** The stale suffixes are written as not yet hashed. */
    byte[] toBytes(boolean erasureCoded, Set<String> stale, Instant now) {
        Map<String, @Nullable Object> plain = hashes.toPlain(erasureCoded);
        stale.forEach(suffix -> plain.put(suffix, null));
        plain.put("valid", true);
        plain.put("updated", now.getEpochSecond() + now.getNano() / 1e9);
        var text = new StringBuilder(new String(Pickle.write(plain), ISO_8859_1)).append(TRAILER);
        oldest.forEach((suffix, time) ->
                text.append(suffix).append('=').append(time.internal()).append(','));
        String checksum = Md5.hex(text.toString().getBytes(ISO_8859_1));
        return text.append(checksum).toString().getBytes(ISO_8859_1);
    }

    PartitionSummary summary() {
        return PartitionSummary.of(hashes, oldest);
    }
}
