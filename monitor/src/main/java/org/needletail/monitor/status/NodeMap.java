package org.needletail.monitor.status;

import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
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

    private final Map<Slot, Set<String>> weightless = new HashMap<>();

    private record Site(int region, int zone, String ip) {}

    /** One device, as one server reaches it. */
    private record Slot(String kind, Endpoint server, String device) {}

    /** {@code folder} is where devices keep this ring's data, such as {@code objects-1}. */
    void add(String kind, Ring ring, String folder) {
        for (Device device : ring.devices()) {
            var slot = new Slot(kind, ServerCalls.serverOf(device), device.name());
            slots.computeIfAbsent(new Site(device.region(), device.zone(), device.ip()), _ -> new LinkedHashSet<>())
                    .add(slot);
            if (device.weight() == 0) {
                weightless.computeIfAbsent(slot, _ -> new HashSet<>()).add(folder);
            }
        }
    }

    /** What the servers of a kind say of the devices that the rings give them. */
    List<DeviceReport> devices(String kind, Map<Endpoint, Probe> probes) {
        return slots.values().stream()
                .flatMap(Set::stream)
                .filter(slot -> slot.kind.equals(kind))
                .flatMap(slot ->
                        Stream.ofNullable(probes.get(slot.server)).flatMap(probe -> probe.device(slot.device).stream()))
                .toList();
    }

    Set<Endpoint> servers(Predicate<String> kind) {
        return slots.values().stream()
                .flatMap(Set::stream)
                .filter(slot -> kind.test(slot.kind))
                .map(Slot::server)
                .collect(Collectors.toSet());
    }

    void addBehind(Device device, int partitions) {
        behind.merge(new Slot("object", ServerCalls.serverOf(device), device.name()), partitions, Integer::sum);
    }

    /** {@code files} are this host's MD5s. */
    List<Node> describe(Map<Endpoint, Probe> probes, Map<String, String> files) {
        List<Node> nodes = new ArrayList<>();
        slots.forEach((site, here) -> {
            Map<Endpoint, Server> servers = new LinkedHashMap<>();
            Map<String, Drive> drives =
                    new TreeMap<>(Comparator.comparingInt(String::length).thenComparing(Comparator.naturalOrder()));
            for (Slot slot : here) {
                // A ring that was loaded since the servers were asked may name one more.
                Probe probe = probes.get(slot.server);
                if (probe == null) {
                    continue;
                }
                servers.computeIfAbsent(slot.server, _ -> server(slot.kind, probe, files));
                drives.merge(slot.device, drive(slot, probe), NodeMap::merged);
            }
            if (!servers.isEmpty()) {
                nodes.add(new Node(
                        "r" + site.region + "z" + site.zone + "-" + site.ip,
                        site.ip,
                        site.region,
                        site.zone,
                        List.copyOf(servers.values()),
                        List.copyOf(drives.values())));
            }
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
                report == null ? null : differing(report.files(), files),
                probe.running().map(NodeReport.Running::unloaded).orElse(null),
                report == null ? null : probe.clockOffset());
    }

    static List<String> differing(Map<String, String> theirs, Map<String, String> ours) {
        return ours.keySet().stream()
                .filter(name -> theirs.containsKey(name) && !Objects.equals(theirs.get(name), ours.get(name)))
                .toList();
    }

    private Drive drive(Slot slot, Probe probe) {
        DeviceReport report = probe.device(slot.device).orElse(null);
        if (report == null) {
            return new Drive(
                    slot.device,
                    probe.isUp() ? Drive.State.UNKNOWN : Drive.State.UNREACHABLE,
                    null,
                    0,
                    0,
                    0,
                    List.of(),
                    Map.of());
        }
        int lacking = behind.getOrDefault(slot, 0);
        DeviceReport.Contents contents =
                requireNonNullElse(report.contents(), new DeviceReport.Contents(List.of(), List.of(), Map.of(), null));
        Set<String> leaving = weightless.getOrDefault(slot, Set.of());
        List<String> draining = Stream.concat(
                        contents.folders().stream().filter(leaving::contains).sorted(),
                        !leaving.isEmpty() && slot.kind.equals("object") && report.pendingUpdates() > 0
                                ? Stream.of("async_pending")
                                : Stream.empty())
                .toList();
        Drive.State state;
        if (report.trouble() != null) {
            state = Drive.State.FAILED;
        } else if (lacking > 0) {
            state = Drive.State.BEHIND;
        } else if (!draining.isEmpty()) {
            state = Drive.State.DRAINING;
        } else {
            state = report.size() == 0
                    ? Drive.State.UNKNOWN
                    : isFull(report.size(), report.used()) ? Drive.State.FULL : Drive.State.OK;
        }
        return new Drive(
                slot.device,
                state,
                report.trouble(),
                report.size(),
                report.used(),
                lacking,
                draining,
                contents.setAside());
    }

    static boolean isFull(long size, long used) {
        return size > 0 && 100.0 * used / size >= FULL_PERCENT;
    }

    /** One device, as two kinds of server see it. */
    private static Drive merged(Drive one, Drive other) {
        Drive worse = other.state().compareTo(one.state()) > 0 ? other : one;
        Map<String, Long> setAside = new TreeMap<>(one.setAside());
        other.setAside().forEach((area, bytes) -> setAside.merge(area, bytes, Long::sum));
        return new Drive(
                worse.name(),
                worse.state(),
                worse.error(),
                worse.size(),
                worse.used(),
                one.behind() + other.behind(),
                Stream.concat(one.draining().stream(), other.draining().stream())
                        .toList(),
                setAside);
    }
}
