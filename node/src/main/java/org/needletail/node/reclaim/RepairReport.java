package org.needletail.node.reclaim;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What repair's latest pass left undone in one data folder of one device. It counts partitions of objects, or databases.
 * Times are in seconds since the epoch.
 *
 * @param folder such as {@code objects-1} or {@code containers}
 * @param checkedAt when the pass began
 * @param checked how many it compared with their primaries
 * @param outOfSync those that some primary may still lack something of
 * @param fewestCopies among those, the fewest primaries known to have all that this device has; null if there are none
 * @param handoffs those that still hold something that belongs elsewhere
 * @param examples a few of those out of sync, worst first: a partition's number, or a database's path
 * @param syncedAt by this time the device had sent its deletes to their primaries, and handed over what belongs elsewhere. Null if it never has.
 */
public record RepairReport(
        String device,
        String folder,
        double checkedAt,
        long checked,
        long outOfSync,
        @Nullable Integer fewestCopies,
        long handoffs,
        List<String> examples,
        @Nullable Double syncedAt) {}
