package org.needletail.diskfile;

import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.needletail.common.PathHasher;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.Policies;
import org.needletail.common.conf.Policy;
import org.needletail.node.disk.Disk;
import org.needletail.node.disk.HashCheck;

/**
 * How one node lays out the objects on its devices. Servers and daemons reach objects only through this, and through
 * the {@link Partition}s that it gives. Methods that throw {@link IOException} block, and belong on the disk's threads.
 */
public interface DiskFormat extends AutoCloseable {
    /**
     * What a format is built from.
     *
     * @param horizon before which time a policy's tombstones may go
     * @param onQuarantine hears, on the disk's threads, of each object that is about to lose a file to quarantine
     * @param onLoss hears of each device that has lost, or is about to lose, records of unknown objects
     */
    record Setup(
            PathHasher hasher,
            Policies policies,
            InstantSource clock,
            ReclaimTimes times,
            Function<Policy, Timestamp> horizon,
            ObjectGuard guard,
            Consumer<DiskFile> onQuarantine,
            Consumer<Disk> onLoss) {}

    /** It need not hold anything yet. */
    Partition partition(Disk disk, Policy policy, int number);

    /** Those that the device has something of. */
    List<Partition> partitions(Disk disk, Policy policy) throws IOException;

    /** The indexes of the policies that the device has something of. */
    List<Integer> policyIndexes(Disk disk) throws IOException;

    /** When a partition last came or went, in milliseconds since the epoch; zero if that is not known. */
    long partitionsChangedAt(Disk disk, Policy policy) throws IOException;

    /** Removes what writes that a crash cut short have left behind. A failure is logged. */
    void removeAbandonedWrites(Disk disk, Policy policy);

    /** Tells whether a device was written with this cluster's hash prefix and suffix. */
    HashCheck hashCheck();

    /** Reads all of a file in {@link Quarantine}, and gives its object's path. Throws {@link DamagedFileException} unless it is sound. */
    String verifySetAside(Disk disk, Path path, ObjectFile file) throws IOException;

    /** How many bytes of a device the format itself may yet need, so that uploads must leave them free. Any thread may ask. */
    default long headroom(Disk disk) {
        return 0;
    }

    /** Gives back the space and the memory that the device no longer needs. It may take long, so not on the disk's threads. */
    default void compact(Disk disk) throws IOException {}

    /** Whether the device has something of the policy that lies in no folder. */
    default boolean hasRecords(Disk disk, Policy policy) throws IOException {
        return false;
    }

    /** Whether some of the policy's objects may have yet to be {@linkplain DiskFile#convert converted}. */
    default boolean isConverting(Disk disk, Policy policy) throws IOException {
        return false;
    }

    /** Takes note that every object has been converted. */
    default void finishConversion(Disk disk, Policy policy) throws IOException {}

    /** Whether only one process at a time can reach what the device holds. Any thread may ask. */
    default boolean isExclusive(Disk disk) {
        return false;
    }

    @Override
    default void close() {}
}
