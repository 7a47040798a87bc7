package org.needletail.monitor.status;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.needletail.cluster.Agenda;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Environment;
import org.needletail.cluster.NodeClient;
import org.needletail.cluster.Redundancy;
import org.needletail.cluster.RepairBacklog;
import org.needletail.common.conf.Layout;
import org.needletail.common.conf.Policy;
import org.needletail.lifecycle.queue.QueueClient;
import org.needletail.monitor.Words;
import org.needletail.monitor.node.DeviceReport;
import org.needletail.monitor.node.NodeReport;
import org.needletail.monitor.node.OffsiteCopy;
import org.needletail.monitor.node.SharedFiles;
import org.needletail.monitor.status.ClusterStatus.Copies;
import org.needletail.monitor.status.ClusterStatus.Due;
import org.needletail.monitor.status.ClusterStatus.Node;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;
import org.needletail.transport.Endpoint;

/** Finds out a cluster's status over the network. It needs only {@code swift.conf} and the rings. */
public final class Inspector {
    private final Path conf;
    private final Cluster cluster;
    private final InstantSource clock;
    private final Callers callers;
    private final SharedFiles files;
    private final QueueClient agenda;

    public Inspector(Path conf, Environment environment, NodeClient nodes) {
        this.conf = conf;
        cluster = environment.cluster();
        clock = environment.clock();
        callers = new Callers(environment.http());
        files = new SharedFiles(cluster.conf());
        agenda = new QueueClient(environment, nodes, new Agenda(cluster.conf()).account());
    }

    public ClusterStatus inspect() throws IOException, InterruptedException {
        var map = new NodeMap();
        cluster.conf().policies().all().forEach(policy -> map.add("object", cluster.objectRing(policy)));
        if (cluster.layoutLimits().isPresent()) {
            // Every layout's ring lists all the devices.
            map.add("object", cluster.objectRing(new Layout.Replicas(1).policy()));
        }
        map.add("container", cluster.containerRing());
        map.add("account", cluster.accountRing());
        Map<Endpoint, Probe> probes =
                Callers.each(map.servers(_ -> true), server -> Probe.of(server, callers, clock)).stream()
                        .collect(Collectors.toMap(Probe::server, probe -> probe));
        List<NodeReport> objectReports = map.servers("object"::equals).stream()
                .map(server -> requireNonNull(probes.get(server)).report())
                .filter(Objects::nonNull)
                .toList();

        List<Copies> rings = countCopies(map, probes, objectReports);
        List<Node> nodes = map.describe(probes, files.md5s());
        ClusterStatus.Repair repair =
                repair(objectReports, map.servers("object"::equals).size());
        Due due = cluster.layoutLimits().isPresent() ? DueCount.of(agenda, clock.instant()) : null;
        List<OffsiteCopy> offsite = offsite(probes.values());
        List<String> problems = Problems.in(nodes, rings, due, offsite);
        return new ClusterStatus(
                clock.instant().getEpochSecond(),
                problems.isEmpty(),
                problems,
                notes(probes.values()),
                nodes,
                rings,
                repair,
                due,
                offsite);
    }

    private List<Copies> countCopies(NodeMap map, Map<Endpoint, Probe> probes, List<NodeReport> reports)
            throws InterruptedException {
        Predicate<Device> isLost = device -> {
            // A ring that was loaded since the servers were asked may name one more.
            Probe probe = probes.get(Callers.serverOf(device));
            return probe != null && probe.hasLost(device.name());
        };
        List<Copies> rings = new ArrayList<>();
        for (Policy policy : policiesInUse(reports)) {
            Ring ring = cluster.objectRing(policy);
            var count = new CopyCount(
                    ring,
                    policy.erasure(),
                    new Redundancy((int) ring.replicaCount(), policy.isErasureCoded() ? cluster.codec(policy) : null),
                    isLost,
                    Sample.compare(new Comparison(callers, probes, policy, ring)));
            count.behind().forEach(map::addBehind);
            rings.add(count.as(policy.name()));
        }
        for (var listing : List.of(
                Map.entry("containers", cluster.containerRing()), Map.entry("accounts", cluster.accountRing()))) {
            Ring ring = listing.getValue();
            rings.add(new CopyCount(
                            ring, Optional.empty(), new Redundancy((int) ring.replicaCount(), null), isLost, Map.of())
                    .as(listing.getKey()));
        }
        return rings;
    }

    /** The configured ones, and the layouts of which some device has a folder. */
    private List<Policy> policiesInUse(List<NodeReport> reports) {
        Stream<Policy> layouts = reports.stream()
                .flatMap(report -> report.devices().stream())
                .flatMap(device -> device.layouts().stream())
                .distinct()
                .sorted()
                .flatMap(index -> cluster.conf().policies().byIndex(index).stream())
                .filter(policy -> policy.isLayout() && cluster.hasRingFor(policy));
        return Stream.concat(cluster.conf().policies().all().stream(), layouts).toList();
    }

    private static ClusterStatus.Repair repair(List<NodeReport> reports, int servers) {
        List<RepairBacklog> backlogs = reports.stream()
                .map(NodeReport::repair)
                .filter(Objects::nonNull)
                .toList();
        RepairBacklog all = backlogs.stream().reduce(new RepairBacklog(0, 0, 0), RepairBacklog::plus);
        List<DeviceReport> devices =
                reports.stream().flatMap(report -> report.devices().stream()).toList();
        LongSummaryStatistics updates =
                devices.stream().mapToLong(DeviceReport::pendingUpdates).summaryStatistics();
        LongSummaryStatistics quarantined = devices.stream()
                .flatMap(device -> device.quarantined().values().stream())
                .mapToLong(Long::longValue)
                .summaryStatistics();
        return new ClusterStatus.Repair(
                all.found(),
                all.waiting(),
                all.handovers(),
                backlogs.size(),
                servers,
                updates.getSum(),
                quarantined.getSum(),
                Math.max(updates.getMax(), quarantined.getMax()) >= DeviceReport.MAX_COUNT);
    }

    /** Where a daemon has moved, the report that it left behind is the older one. */
    private List<OffsiteCopy> offsite(Collection<Probe> probes) throws IOException {
        Map<String, OffsiteCopy> newest = new TreeMap<>();
        Stream.concat(
                        OffsiteCopy.onThisHost(conf, files.folder(), clock.instant()).stream(),
                        probes.stream()
                                .map(Probe::report)
                                .filter(Objects::nonNull)
                                .flatMap(report -> report.offsite().stream()))
                .forEach(copy ->
                        newest.merge(copy.gateway(), copy, (one, other) -> lagOf(other) < lagOf(one) ? other : one));
        return List.copyOf(newest.values());
    }

    private static long lagOf(OffsiteCopy copy) {
        return requireNonNullElse(copy.lagSeconds(), Long.MAX_VALUE);
    }

    private static List<String> notes(Collection<Probe> probes) {
        List<String> notes = new ArrayList<>();
        List<Probe> foreign =
                probes.stream().filter(probe -> probe.isUp() && !probe.ours()).toList();
        long mute = foreign.stream().filter(probe -> probe.report() == null).count();
        if (!foreign.isEmpty()) {
            notes.add("Not compared, and taken to be complete: the copies on " + Words.count(foreign.size(), "server")
                    + " of Swift's");
        }
        if (mute > 0) {
            notes.add(
                    "Not known: the devices and rings of " + Words.count(mute, "server") + " without the recon filter");
        }
        probes.stream()
                .sorted(Comparator.comparing(probe -> probe.server().toString()))
                .forEach(probe -> {
                    if (probe.report() != null) {
                        probe.report().passes().forEach((daemon, pass) -> {
                            if (pass.failure() != null) {
                                notes.add("The last pass of " + daemon + " on " + probe.server() + " failed: "
                                        + pass.failure());
                            }
                        });
                    }
                });
        return notes;
    }
}
