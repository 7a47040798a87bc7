package org.needletail.diskfile.swift;

import java.io.File;
import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.needletail.diskfile.PartitionSummary;
import org.needletail.node.disk.Disk;

/**
 * Remembers a summary for each partition on the node, so that one which has not changed costs two {@code stat} calls.
 * Any change, by any process, either leaves a mark or replaces an entry of the partition's folder.
 */
final class SummaryCache {
    /** File times move in steps, so a folder that changed just now may change again and keep its time. */
    private static final long TIME_STEP_MILLIS = 50;

    private final SuffixHasher hasher;
    private final Reclaimer reclaimer;
    private final InstantSource clock;
    private final Map<Key, Known> known = new ConcurrentHashMap<>();

    private record Key(Disk disk, int policy, int partition) {
        Key(SwiftPartition partition) {
            this(partition.disk(), partition.policy().index(), partition.number());
        }
    }

    private record Known(PartitionSummary summary, long folderTime, long checkedNanos) {}

    public SummaryCache(SuffixHasher hasher, Reclaimer reclaimer, InstantSource clock) {
        this.hasher = hasher;
        this.reclaimer = reclaimer;
        this.clock = clock;
    }

    /** The summary as it was at most this long ago, if that is known. It does not touch the disk. */
    public @Nullable PartitionSummary recent(SwiftPartition partition, Duration maxAge) {
        Known entry = known.get(new Key(partition));
        return entry != null && System.nanoTime() - entry.checkedNanos < maxAge.toNanos() ? entry.summary : null;
    }

    /** The summary as it is now. It belongs on the disk's threads. */
    public PartitionSummary current(SwiftPartition partition) throws IOException {
        var key = new Key(partition);
        boolean marked = partition.marksFile().toFile().length() > 0;
        long folderTime = partition.folder().toFile().lastModified();
        Known entry = known.get(key);
        PartitionSummary summary =
                entry != null && !marked && entry.folderTime == folderTime && !hasSomethingDue(partition, entry.summary)
                        ? entry.summary
                        : hasher.refresh(partition).summary();
        if (marked || folderTime == 0 || Math.abs(clock.millis() - folderTime) < TIME_STEP_MILLIS) {
            known.remove(key);
        } else {
            known.put(key, new Known(summary, folderTime, System.nanoTime()));
        }
        return summary;
    }

    private boolean hasSomethingDue(SwiftPartition partition, PartitionSummary summary) {
        return summary.oldest() != null && reclaimer.isDue(partition.policy(), summary.oldest());
    }

    /** Whether the partition has a mark that is younger than this. It belongs on the disk's threads. */
    public boolean changedWithin(SwiftPartition partition, Duration time) {
        File marks = partition.marksFile().toFile();
        return marks.length() > 0 && Math.abs(clock.millis() - marks.lastModified()) < time.toMillis();
    }

    public void forget(SwiftPartition partition) {
        known.remove(new Key(partition));
    }
}
