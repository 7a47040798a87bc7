package org.needletail.cluster;

import java.io.IOException;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import org.needletail.common.conf.Section;
import org.needletail.ring.Device;

/** Tells which of a ring's devices belong to the server that a conf describes. */
public final class LocalDevices {
    private final String ip;
    private final int port;
    private final ConcurrentMap<String, Boolean> ownHosts = new ConcurrentHashMap<>();

    public LocalDevices(Section conf, int defaultPort) {
        ip = conf.text("ring_ip", conf.text("bind_ip", "0.0.0.0"));
        port = conf.integer("bind_port", defaultPort, 0, 65_535);
    }

    public boolean isLocal(Device device) {
        return (device.replicationPort() == port && isOwn(device.replicationIp()))
                || (device.port() == port && isOwn(device.ip()));
    }

    private boolean isOwn(String host) {
        try {
            Boolean known = ownHosts.get(host);
            if (known == null) {
                InetAddress bound = InetAddress.getByName(ip);
                InetAddress address = InetAddress.getByName(host);
                known = bound.isAnyLocalAddress()
                        ? NetworkInterface.getByInetAddress(address) != null
                        : bound.equals(address);
                ownHosts.put(host, known);
            }
            return known;
        } catch (IOException unresolvable) {
            return false;
        }
    }
}
