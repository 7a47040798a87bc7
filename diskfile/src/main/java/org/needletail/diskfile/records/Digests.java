package org.needletail.diskfile.records;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Md5;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.FolderState;
import org.needletail.diskfile.ObjectFile;
import org.needletail.diskfile.PartitionSummary;
import org.needletail.diskfile.SuffixHash;
import org.needletail.diskfile.SuffixHashes;

/**
 * The digests of some objects, as an exclusive or with one MD5 for each, so that a write changes them at once whatever
 * else the partition holds. They never equal those of a device in Swift's format, and the two then compare their suffixes.
 */
final class Digests {
    private final Sum shared = new Sum();
    private final Map<Integer, Sum> byIndex = new HashMap<>(2);

    /** It only ever falls. */
    private @Nullable Timestamp oldest;

    private static final class Sum {
        long high;
        long low;

        void add(long otherHigh, long otherLow) {
            high ^= otherHigh;
            low ^= otherLow;
        }

        void add(String term) {
            ByteBuffer md5 = ByteBuffer.wrap(Md5.start().digest(term.getBytes(US_ASCII)));
            add(md5.getLong(), md5.getLong());
        }

        boolean isZero() {
            return high == 0 && low == 0;
        }

        String with(Sum other) {
            return HexFormat.of().toHexDigits(high ^ other.high)
                    + HexFormat.of().toHexDigits(low ^ other.low);
        }
    }

    void add(String hash, FolderState state, boolean erasureCoded) {
        toggle(hash, state, erasureCoded);
        state.transientFiles().forEach(file -> fallsDue(file.timestamp()));
    }

    /** Takes out what has been added, or else adds it. */
    void toggle(String hash, FolderState state, boolean erasureCoded) {
        String alike = SuffixHash.sharedText(state, erasureCoded);
        if (!alike.isEmpty()) {
            shared.add(hash + alike);
        }
        ObjectFile previous = null;
        for (ObjectFile archive : erasureCoded ? state.data() : List.<ObjectFile>of()) {
            // Swift's two names for one archive, which are neighbours here, must not cancel each other.
            if (previous == null
                    || previous.fragmentIndex() != archive.fragmentIndex()
                    || !previous.timestamp().equals(archive.timestamp())) {
                sumOf(archive.fragmentIndex()).add(hash + archive.timestamp().internal());
            }
            previous = archive;
        }
    }

    void add(Digests other) {
        shared.add(other.shared.high, other.shared.low);
        other.byIndex.forEach((index, sum) -> sumOf(index).add(sum.high, sum.low));
        if (other.oldest != null) {
            fallsDue(other.oldest);
        }
    }

    void fallsDue(Timestamp time) {
        oldest = oldest == null || oldest.isAfter(time) ? time : oldest;
    }

    private Sum sumOf(int index) {
        return byIndex.computeIfAbsent(index, _ -> new Sum());
    }

    PartitionSummary summary() {
        Map<Integer, String> digests = new HashMap<>();
        byIndex.forEach((index, sum) -> {
            if (!sum.isZero()) {
                digests.put(index, shared.with(sum));
            }
        });
        return new PartitionSummary(digests, shared.isZero() ? SuffixHashes.NO_DIGEST : shared.with(new Sum()), oldest);
    }
}
