package org.needletail.listing.database;

import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.needletail.cluster.Environment;
import org.needletail.node.disk.Disk;
import org.needletail.node.reclaim.DataFolder;
import org.needletail.node.reclaim.Watermarks;
import org.needletail.node.server.LocalDevices;
import org.needletail.node.voting.Voters;

/** What an account or container server shares with its daemons. {@code voters} is null if no policy asks for strong consistency. */
public record ListingNode(
        Environment environment,
        Databases databases,
        LocalDevices local,
        DataFolder folder,
        Duration reclaimAge,
        Watermarks watermarks,
        @Nullable Voters voters) {
    /** False for a stale device, whose databases a daemon must not act on. */
    public boolean isInService(Disk disk) {
        try {
            return !watermarks.isStale(disk, folder);
        } catch (InterruptedIOException stopping) {
            return false;
        }
    }

    public List<Voters> allVoters() {
        return voters == null ? List.of() : List.of(voters);
    }
}
