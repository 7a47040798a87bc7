package org.needletail.monitor.status;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.needletail.monitor.node.DeviceReport;
import org.needletail.monitor.node.NodeReport;
import org.needletail.monitor.status.ClusterStatus.Drive;
import org.needletail.monitor.status.ClusterStatus.Node;
import org.needletail.monitor.status.ClusterStatus.Server;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;
import org.needletail.transport.Endpoint;

/** Arranges the servers and devices of all rings by node. */
final class NodeMap {
    private static final int FULL_PERCENT = 95;

    private final Map<Site, Set<Slot>> slots = new TreeMap<>(Comparator.comparingInt(Site::region)
            .thenComparingInt(Site::zone)
            // So that 10.0.0.9 comes before 10.0.0.10.
            .thenComparingInt(site -> site.ip.length())
            .thenComparing(Site::ip));
    private final Map<Slot, Integer> behind = new HashMap<>();

    private record Site(int region, int zone, String ip) {}

    /** One device, as one server reaches it. */
    private record Slot(String kind, Endpoint server, String device) {}

    void add(String kind, Ring ring) {
        ring.devices()
                .forEach(device -> slots.computeIfAbsent(
                                new Site(device.region(), device.zone(), device.ip()), _ -> new LinkedHashSet<>())
                        .add(new Slot(kind, Callers.serverOf(device), device.name())));
    }

    Set<Endpoint> servers(Predicate<String> kind) {
        return slots.values().stream()
                .flatMap(Set::stream)
                .filter(slot -> kind.test(slot.kind))
                .map(Slot::server)
                .collect(Collectors.toSet());
    }

    void addBehind(Device device, int partitions) {
        behind.merge(new Slot("object", Callers.serverOf(device), device.name()), partitions, Integer::sum);
    }

    /** {@code files} are this host's MD5s. */
    List<Node> describe(Map<Endpoint, Probe> probes, Map<String, String> files) {
        List<Node> nodes = new ArrayList<>();
        slots.forEach((site, here) -> {
            Map<Endpoint, Server> servers = new LinkedHashMap<>();
            Map<String, Drive> drives =
                    new TreeMap<>(Comparator.comparingInt(String::length).thenComparing(Comparator.naturalOrder()));
            for (Slot slot : here) {
                Probe probe = requireNonNull(probes.get(slot.server));
                servers.computeIfAbsent(slot.server, _ -> server(slot.kind, probe, files));
                drives.merge(slot.device, drive(slot, probe), NodeMap::worse);
            }
            nodes.add(new Node(
                    "r" + site.region + "z" + site.zone + "-" + site.ip,
                    site.ip,
                    site.region,
                    site.zone,
                    List.copyOf(servers.values()),
                    List.copyOf(drives.values())));
        });
        return nodes;
    }

    private static Server server(String kind, Probe probe, Map<String, String> files) {
        NodeReport report = probe.report();
        return new Server(
                kind,
                probe.server().toString(),
                probe.isUp(),
                probe.error(),
                report == null
                        ? null
                        : files.keySet().stream()
                                .filter(name -> report.files().containsKey(name)
                                        && !Objects.equals(report.files().get(name), files.get(name)))
                                .toList(),
                report == null ? null : probe.clockOffset());
    }

    private Drive drive(Slot slot, Probe probe) {
        DeviceReport report = probe.device(slot.device).orElse(null);
        if (report == null) {
            return new Drive(slot.device, probe.isUp() ? Drive.State.UNKNOWN : Drive.State.UNREACHABLE, null, 0, 0, 0);
        }
        int lacking = behind.getOrDefault(slot, 0);
        Drive.State state;
        if (report.trouble() != null) {
            state = Drive.State.FAILED;
        } else if (lacking > 0) {
            state = Drive.State.BEHIND;
        } else {
            state = report.size() == 0
                    ? Drive.State.UNKNOWN
                    : isFull(report.size(), report.used()) ? Drive.State.FULL : Drive.State.OK;
        }
        return new Drive(slot.device, state, report.trouble(), report.size(), report.used(), lacking);
    }

    static boolean isFull(long size, long used) {
        return size > 0 && 100.0 * used / size >= FULL_PERCENT;
    }

    private static Drive worse(Drive one, Drive other) {
        return other.state().compareTo(one.state()) > 0 ? other : one;
    }
}
