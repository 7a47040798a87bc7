package org.needletail.node.server;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.needletail.common.conf.Section;
import org.needletail.node.disk.Disk;
import org.needletail.ring.Device;

/** Tells which of a ring's devices belong to the server that a conf describes. */
public final class LocalDevices {
    /** An address may come up after the server has. It is not asked about for each partition, since that is slow. */
    private static final Duration RECHECK = Duration.ofSeconds(2);

    private final String ip;
    private final int port;

    /** These stay: if a host ceased to be our own within a pass, its devices would seem to hold only handoffs. */
    private final Set<String> ownHosts = ConcurrentHashMap.newKeySet();

    private final Cache<String, Boolean> foreignHosts = Caffeine.newBuilder()
            .executor(Runnable::run)
            .expireAfterWrite(RECHECK)
            .build();

    public LocalDevices(Section conf, int defaultPort) {
        ip = conf.text("ring_ip", conf.text("bind_ip", "0.0.0.0"));
        port = conf.integer("bind_port", defaultPort, 0, 65_535);
    }

    public boolean isLocal(Device device) {
        return (device.replicationPort() == port && isOwn(device.replicationIp()))
                || (device.port() == port && isOwn(device.ip()));
    }

    private boolean isOwn(String host) {
        if (!ownHosts.contains(host) && foreignHosts.getIfPresent(host) == null) {
            if (isOwnNow(host)) {
                ownHosts.add(host);
            } else {
                foreignHosts.put(host, true);
            }
        }
        return ownHosts.contains(host);
    }

    private boolean isOwnNow(String host) {
        try {
            InetAddress bound = InetAddress.getByName(ip);
            InetAddress address = InetAddress.getByName(host);
            return bound.isAnyLocalAddress()
                    ? NetworkInterface.getByInetAddress(address) != null
                    : bound.equals(address);
        } catch (IOException unresolvable) {
            return false;
        }
    }

    /** Whether the ring's device is this server's disk of that name. */
    public boolean isOn(Device device, Disk disk) {
        return device.name().equals(disk.name()) && isLocal(device);
    }

    /** The disk's place among the primaries, or -1. */
    public int positionOf(Disk disk, List<Device> primaries) {
        for (int position = 0; position < primaries.size(); position++) {
            if (isOn(primaries.get(position), disk)) {
                return position;
            }
        }
        return -1;
    }
}
