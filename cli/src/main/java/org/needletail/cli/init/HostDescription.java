package org.needletail.cli.init;

import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.needletail.common.conf.Section;
import org.needletail.node.disk.Disks;
import org.needletail.ring.Device;

/**
 * One {@code [host:NAME]} of a description.
 *
 * @param weight of each of its disks
 */
record HostDescription(
        String name, String address, List<String> disks, boolean proxy, int region, int zone, double weight) {
    static final List<String> SETTINGS = List.of("address", "disks", "proxy", "region", "zone", "weight");

    static HostDescription read(String name, Section section) {
        var machine = new HostDescription(
                name,
                address(section),
                disks(section),
                section.bool("proxy", false),
                section.integer("region", 1, 0, 65_535),
                section.integer("zone", 1, 0, 65_535),
                section.decimal("weight", 100));
        if (machine.disks.isEmpty() && !machine.proxy) {
            throw section.problem("disks", "is missing; name the host's disks, or set 'proxy = yes'");
        }
        if (machine.weight == 0) {
            throw section.problem("weight", "is 0, so its disks would hold nothing; give their size, in any one unit");
        }
        return machine;
    }

    private static String address(Section section) {
        String text = section.require("address");
        InetAddress address = NetUtil.createInetAddressFromIpAddressString(text);
        // To some programs a leading zero means octal.
        if (address == null
                || address.isAnyLocalAddress()
                || address.isMulticastAddress()
                || text.matches("(\\d+\\.)*0\\d[\\d.]*")) {
            throw section.problem(
                    "address", "is '" + text + "'; write the IP address at which the other hosts reach it");
        }
        return NetUtil.toAddressString(address);
    }

    private static List<String> disks(Section section) {
        List<String> disks = ClusterDescription.words(section, "disks");
        Set<String> seen = new HashSet<>();
        for (String disk : disks) {
            if (!Disks.isDeviceName(disk)) {
                throw section.problem(
                        "disks", "has '" + disk + "'; name each disk's folder in /srv/node, as in 'd1 d2'");
            }
            if (!seen.add(disk)) {
                throw section.problem("disks", "has " + disk + " twice; name each disk once");
            }
        }
        return disks;
    }

    List<Device> devices(int port) {
        return disks.stream()
                .map(disk -> new Device(-1, region, zone, address, port, address, port, disk, weight, name))
                .toList();
    }
}
