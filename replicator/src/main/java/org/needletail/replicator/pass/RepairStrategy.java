package org.needletail.replicator.pass;

import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.ObjectFile;
import org.needletail.replicator.ssync.SyncItem;
import org.needletail.replicator.ssync.SyncPayload;
import org.needletail.ring.Device;

/** How one kind of policy is repaired. A position is a place in a partition's list of primaries. */
public interface RepairStrategy extends SyncPayload.Maker {
    /** Swift's name for the daemon, and its section in a conf. */
    String name();

    boolean covers(Policy policy);

    /** The fragment index that belongs at a position; {@link ObjectFile#NO_INDEX} for replicas. */
    int indexAt(int position);

    boolean belongsAt(SyncItem item, int position);

    /** Whether something that is on the wrong device may be sent home now. It belongs on the disk's threads. */
    boolean mayRevert(SyncItem item, int primaries) throws IOException;

    /** Whether a handoff can be rid of data while some primary does not answer. */
    boolean revertsWhileSomeAreAway();

    /** Whom a primary compares with while all is well. */
    IntStream partners(int position, int primaries);

    /** The handoffs that may stand in for a failed drive at a position, best first. */
    List<Device> handoffsFor(List<Device> handoffs, int position);
}
