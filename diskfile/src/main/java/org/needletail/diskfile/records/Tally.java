package org.needletail.diskfile.records;

import java.io.IOException;
import java.time.Duration;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Timestamp;
import org.needletail.diskfile.DiskFile;
import org.needletail.diskfile.PartitionSummary;
import org.needletail.node.disk.Disk;

/** What is remembered of one partition while its store is open. One scan of its heads finds its digests, and writes then keep them up to date. */
final class Tally {
    /** A scan that only looks for what has fallen due waits so many times as long as the last one took. */
    private static final int REST = 100;

    private @Nullable Digests current;

    /** What has been written since the scan that is under way began. */
    private @Nullable Digests sinceScanBegan;

    private long scanBeganAt;
    private long mayRescanAt;
    private long changedAt;
    private boolean hadFolder;
    private volatile long marks;
    private volatile long marksSettled = -1;

    private boolean isScanning;

    /** No scan begins between the write and its being counted. */
    synchronized long write(DiskFile object, Head before, Head after, Disk.Task<Long> write) throws IOException {
        long number = write.call();
        changedAt = System.nanoTime();
        if (current != null || sinceScanBegan != null) {
            boolean erasureCoded = object.partition().policy().isErasureCoded();
            var change = new Digests();
            change.toggle(object.hash(), before.state(erasureCoded), erasureCoded);
            change.add(object.hash(), after.state(erasureCoded), erasureCoded);
            if (current != null) {
                current.add(change);
            }
            if (sinceScanBegan != null) {
                sinceScanBegan.add(change);
            }
        }
        return number;
    }

    /** Tells whether the caller is the one whose scan counts. It must then call {@link #endScan}. */
    synchronized boolean claimScan() {
        boolean isFree = !isScanning;
        isScanning = true;
        return isFree;
    }

    /** {@code snapshot} fixes what the scan will see. */
    synchronized <T> T beginScan(Supplier<T> snapshot) {
        sinceScanBegan = new Digests();
        scanBeganAt = System.nanoTime();
        return snapshot.get();
    }

    /** {@code found} is null after a failure. */
    synchronized void endScan(@Nullable Digests found, boolean hasFolder) {
        if (found != null && sinceScanBegan != null) {
            sinceScanBegan.add(found);
            current = sinceScanBegan;
            hadFolder = hasFolder;
            long now = System.nanoTime();
            mayRescanAt = now + REST * (now - scanBeganAt);
        }
        sinceScanBegan = null;
        isScanning = false;
    }

    /** Null if it takes a scan to know. */
    synchronized @Nullable PartitionSummary summary(boolean hasFolder, Predicate<Timestamp> isDue) {
        PartitionSummary known = current == null || hadFolder != hasFolder ? null : current.summary();
        return known != null
                        && known.oldest() != null
                        && isDue.test(known.oldest())
                        && System.nanoTime() - mayRescanAt >= 0
                ? null
                : known;
    }

    synchronized void forget() {
        current = null;
        marksSettled = -1;
    }

    synchronized boolean changedWithin(Duration time) {
        return changedAt != 0 && System.nanoTime() - changedAt < time.toNanos();
    }

    /** After a mark has been written, and before the folder changes. */
    synchronized void marked() {
        marks++;
        changedAt = System.nanoTime();
    }

    /** How many have been written. */
    long marks() {
        return marks;
    }

    /** The heads have come to list all the files that were there after so many marks. */
    synchronized void settled(long count) {
        marksSettled = count;
    }

    /** Whether the heads list all the partition's files, so that a request for a small object need look in no folder. */
    boolean isSettled() {
        return marksSettled == marks;
    }
}
