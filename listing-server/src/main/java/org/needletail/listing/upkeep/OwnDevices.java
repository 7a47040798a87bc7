package org.needletail.listing.upkeep;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.needletail.listing.database.DatabaseLocation;
import org.needletail.node.disk.Disk;
import org.needletail.node.server.LocalDevices;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;

/** This node's part in one version of a ring. */
public final class OwnDevices {
    private final Ring ring;
    private final Map<String, Device> byName = new HashMap<>();

    public OwnDevices(Ring ring, LocalDevices local) {
        this.ring = ring;
        ring.devices().stream().filter(local::isLocal).forEach(device -> byName.put(device.name(), device));
    }

    public Ring ring() {
        return ring;
    }

    public boolean isEmpty() {
        return byName.isEmpty();
    }

    public Optional<Device> on(Disk disk) {
        return Optional.ofNullable(byName.get(disk.name()));
    }

    /** Which of the database's primaries this replica is, or -1 if it does not belong here. */
    public int primaryIndex(DatabaseLocation location) {
        if (ring.partition(location.hash()) != location.partition()) {
            return -1;
        }
        return on(location.disk())
                .map(ring.primaries(location.partition())::indexOf)
                .orElse(-1);
    }
}
