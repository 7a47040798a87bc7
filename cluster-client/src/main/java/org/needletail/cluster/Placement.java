package org.needletail.cluster;

import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.needletail.common.ObjectName;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;

/**
 * Where one account, container or object belongs.
 *
 * @param primaries in order of fragment index
 */
public record Placement(String path, Ring ring, int partition, List<Device> primaries) {
    /** The stand-ins that requests use: as many as there are primaries. Writes go no further than reads will look. */
    public Handoffs handoffs() {
        return new Handoffs(this);
    }

    /** For a container: where one of its rows is, to which its servers are told of a change directly. */
    public Placement ofRow(ObjectName row) {
        return new Placement(row.path(), ring, partition, primaries);
    }

    /** Hands each stand-in out once, to any thread. */
    public static final class Handoffs {
        private final Placement placement;
        private @Nullable Iterator<Device> order;
        private int taken;

        private Handoffs(Placement placement) {
            this.placement = placement;
        }

        public synchronized @Nullable Device next() {
            if (order == null) {
                order = placement.ring.handoffs(placement.partition);
            }
            return taken++ < placement.primaries.size() && order.hasNext() ? order.next() : null;
        }
    }
}
