package org.needletail.it.takeover;

import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.OptionalLong;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;

/** Changes a ring's addresses, and nothing else. */
final class Rings {
    private Rings() {}

    /** With each device's port and replication port raised by so much. */
    static Ring readdressed(Ring ring, int ports, int replicationPorts) {
        List<Device> devices = new ArrayList<>();
        for (Device old : ring.devices()) {
            devices.add(new Device(
                    old.id(),
                    old.region(),
                    old.zone(),
                    old.ip(),
                    old.port() + ports,
                    old.replicationIp(),
                    old.replicationPort() + replicationPorts,
                    old.name(),
                    old.weight(),
                    old.meta()));
        }
        char[][] rows = new char[(int) ring.replicaCount()][ring.partitionCount()];
        for (int partition = 0; partition < ring.partitionCount(); partition++) {
            for (int replica = 0; replica < rows.length; replica++) {
                rows[replica][partition] =
                        (char) ring.primaries(partition).get(replica).id();
            }
        }
        int partPower = Integer.numberOfTrailingZeros(ring.partitionCount());
        return new Ring(partPower, devices, List.of(rows), OptionalInt.empty(), OptionalLong.empty());
    }
}
