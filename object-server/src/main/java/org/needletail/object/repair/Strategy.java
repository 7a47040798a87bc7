package org.needletail.object.repair;

import java.util.List;
import java.util.stream.IntStream;
import org.needletail.common.conf.Policy;
import org.needletail.object.diskfile.ObjectFile;
import org.needletail.object.ssync.Payload;
import org.needletail.ring.Device;

/** How one kind of policy is repaired. A position is a place in a partition's list of primaries. */
public interface Strategy extends Payload.Maker {
    /** Swift's name for the daemon, and its section in a conf. */
    String name();

    boolean covers(Policy policy);

    /** The fragment index that belongs at a position; {@link ObjectFile#NO_INDEX} for replicas. */
    int indexAt(int position);

    /** Whom a primary compares with while all is well. */
    IntStream partners(int position, int primaries);

    /** The handoffs that may stand in for a failed drive at a position, best first. */
    List<Device> standIns(List<Device> handoffs, int position);
}
