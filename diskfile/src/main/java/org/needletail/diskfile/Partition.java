package org.needletail.diskfile;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.needletail.common.conf.Policy;
import org.needletail.node.disk.Disk;

/** One partition of one policy on one device. Methods that throw {@link IOException} block, and belong on the disk's threads. */
public interface Partition {
    /** The last three digits of a hash. */
    static boolean isSuffix(String name) {
        return isHex(name, 3);
    }

    static boolean isHash(String name) {
        return isHex(name, 32);
    }

    private static boolean isHex(String name, int length) {
        return name.length() == length && name.chars().allMatch(c -> (c >= '0' && c <= '9') || (c >= 'a' && c <= 'f'));
    }

    Disk disk();

    Policy policy();

    int number();

    /** The object with this hash, which need not exist. */
    DiskFile object(String hash);

    /** The suffixes that hold something, in order. */
    List<String> suffixes() throws IOException;

    /** In order of hash. */
    List<DiskFile> objectsIn(String suffix) throws IOException;

    /** Brings the hashes up to date, and on the way reclaims what is due. */
    SuffixHashes hashes() throws IOException;

    /** As they were last saved, changing nothing. Empty if there are objects, and they have never been hashed. */
    Optional<SuffixHashes> savedHashes() throws IOException;

    /** By object hash, the names of its files, changing nothing. */
    Map<String, List<String>> fileNamesIn(String suffix) throws IOException;

    /** Hashes everything anew, which also finds what came or went unnoticed. */
    void recomputeHashes() throws IOException;

    /** Cheap while the partition does not change. */
    PartitionSummary summary() throws IOException;

    /** The summary as it was at most this long ago, if that is known. It does not touch the disk. */
    @Nullable
    PartitionSummary recentSummary(Duration maxAge);

    void forgetSummary();

    /** Whether a write that has not been hashed yet is younger than this. It belongs on the disk's threads. */
    boolean changedWithin(Duration time);

    /** Swift's replicator may be about to write here through rsync. */
    void expectRsync();

    /** Hears that rsync has changed this suffix. */
    void invalidate(String suffix) throws IOException;

    /**
     * Held by whoever receives into this partition or reverts it, so that two nodes cannot each remove a copy because the
     * other has it. Empty if it is taken.
     */
    Optional<Closeable> tryLockForRepair() throws IOException;

    /** The caller holds {@link #tryLockForRepair}. */
    void removeIfEmpty() throws IOException;
}
