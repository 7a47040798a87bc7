package org.needletail.cluster.wire;

import org.needletail.ring.Device;
import org.needletail.transport.Endpoint;

/** One partition on one device of one server: all that is needed to call it. */
public record Target(Endpoint server, String device, int partition) {
    public static Target of(Device device, int partition) {
        return new Target(new Endpoint(device.ip(), device.port()), device.name(), partition);
    }

    /** By the address that the ring gives for repair traffic. */
    public static Target forReplication(Device device, int partition) {
        return new Target(new Endpoint(device.replicationIp(), device.replicationPort()), device.name(), partition);
    }

    @Override
    public String toString() {
        return server + "/" + device;
    }
}
