package org.needletail.monitor.status;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.needletail.cluster.Cluster;
import org.needletail.cluster.Consistency;
import org.needletail.cluster.Environment;
import org.needletail.cluster.Redundancy;
import org.needletail.cluster.queue.QueueClient;
import org.needletail.cluster.quorum.QuorumContainerLayer;
import org.needletail.cluster.wire.NodeClient;
import org.needletail.common.conf.Layout;
import org.needletail.common.conf.Policies;
import org.needletail.common.conf.Policy;
import org.needletail.gateway.site.OffsiteRegistry;
import org.needletail.lifepoints.LifepointQueue;
import org.needletail.monitor.node.DeviceReport;
import org.needletail.monitor.node.Heartbeats;
import org.needletail.monitor.node.NodeReport;
import org.needletail.monitor.node.OffsiteCopy;
import org.needletail.monitor.node.ProxyHeartbeat;
import org.needletail.monitor.node.SharedFiles;
import org.needletail.monitor.status.ClusterStatus.Copies;
import org.needletail.monitor.status.ClusterStatus.Due;
import org.needletail.monitor.status.ClusterStatus.Node;
import org.needletail.node.reclaim.RepairBacklog;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;
import org.needletail.transport.Endpoint;

/** Finds out a cluster's status over the network. It needs only {@code swift.conf} and the rings. */
public final class ClusterInspector {
    private final Path conf;
    private final Cluster cluster;
    private final InstantSource clock;
    private final ServerCalls callers;
    private final SharedFiles files;
    private final QueueClient lifepointQueue;
    private final UnservedContainers unserved;

    public ClusterInspector(Path conf, Environment environment, NodeClient nodes) {
        this.conf = conf;
        cluster = environment.cluster();
        clock = environment.clock();
        callers = new ServerCalls(environment.http());
        files = new SharedFiles(cluster);
        var containers = new QuorumContainerLayer(cluster, nodes);
        unserved = new UnservedContainers(new OffsiteRegistry(environment, containers), containers);
        lifepointQueue = new QueueClient(environment, containers, new LifepointQueue(cluster.conf()).account());
    }

    public ClusterStatus inspect() throws IOException, InterruptedException {
        var map = new NodeMap();
        cluster.conf()
                .policies()
                .all()
                .forEach(policy -> map.add("object", cluster.objectRing(policy), policy.qualify("objects")));
        if (cluster.layoutLimits().isPresent()) {
            // Every layout's ring lists all the devices.
            Policy narrowest = new Layout.Replicas(1).policy();
            map.add("object", cluster.objectRing(narrowest), narrowest.qualify("objects"));
        }
        map.add("container", cluster.containerRing(), "containers");
        map.add("account", cluster.accountRing(), "accounts");
        Map<Endpoint, Probe> probes =
                ServerCalls.each(map.servers(_ -> true), server -> Probe.of(server, callers, clock)).stream()
                        .collect(Collectors.toMap(Probe::server, probe -> probe));
        List<NodeReport> objectReports = map.servers("object"::equals).stream()
                .map(server -> requireNonNull(probes.get(server)).report())
                .filter(Objects::nonNull)
                .toList();

        List<Copies> rings = countCopies(map, probes, objectReports);
        Map<String, String> md5s = files.md5s();
        List<Node> nodes = map.describe(probes, md5s);
        List<Heartbeats.Heard> heard = probes.values().stream()
                .flatMap(probe -> probe.running().stream())
                .flatMap(running -> running.proxies().stream())
                .toList();
        List<ClusterStatus.Proxy> proxies = proxies(heard, md5s);
        ClusterStatus.Audit audit = AuditSummary.of(
                List.of(cluster.containerRing(), cluster.accountRing()),
                probes,
                clock.instant().getEpochSecond());
        Due due = cluster.layoutLimits().isPresent() ? DueCount.of(lifepointQueue, clock.instant()) : null;
        List<OffsiteCopy> offsite = offsite(probes.values(), heard);

        var problems = new Problems(clock.instant().getEpochSecond());
        problems.audit(audit);
        nodes.forEach(problems::node);
        proxies.forEach(problems::proxy);
        problems.passes(probes.values());
        rings.forEach(problems::ring);
        offsite.forEach(problems::offsite);
        var notes = new UncheckedNotes();
        notes.servers(probes.values());
        notes.proxies(proxies);
        notes.rings(rings);
        notes.audit(audit);
        if (due != null) {
            problems.lifepoints(due);
            Optional.ofNullable(due.error())
                    .ifPresent(error -> notes.add("Not known: whether lifepoints are late, since " + error));
        }
        try {
            // A daemon that reports also tells of the containers whose gateway it does not know.
            if (offsite.isEmpty()) {
                unserved.first().ifPresent(problems::unserved);
            }
        } catch (IOException e) {
            notes.add("Not known: whether a container names a gateway, since " + e.getMessage());
        }
        return new ClusterStatus(
                clock.instant().getEpochSecond(),
                problems.all().isEmpty(),
                problems.all(),
                notes.all(),
                nodes,
                rings,
                repair(objectReports, map, probes),
                due,
                offsite,
                proxies,
                audit);
    }

    /** Several servers hear each proxy. One that was slow to read a beat, or whose own clock is off, must not count. */
    private static List<ClusterStatus.Proxy> proxies(List<Heartbeats.Heard> heard, Map<String, String> md5s) {
        Map<String, List<Heartbeats.Heard>> byName = heard.stream()
                .collect(Collectors.groupingBy(each -> each.beat().name(), TreeMap::new, Collectors.toList()));
        List<ClusterStatus.Proxy> proxies = new ArrayList<>();
        byName.forEach((name, beats) -> {
            Heartbeats.Heard latest = Collections.min(beats, Comparator.comparingDouble(Heartbeats.Heard::age));
            double offset = beats.stream()
                    .filter(each ->
                            Math.abs(each.beat().time() - latest.beat().time()) < ProxyHeartbeat.INTERVAL.toSeconds())
                    .map(Heartbeats.Heard::clockOffset)
                    .min(Comparator.comparingDouble(Math::abs))
                    .orElseThrow();
            proxies.add(new ClusterStatus.Proxy(
                    name,
                    (long) latest.age(),
                    NodeMap.differing(latest.beat().files(), md5s),
                    latest.beat().unloaded(),
                    offset));
        });
        return proxies;
    }

    private List<Copies> countCopies(NodeMap map, Map<Endpoint, Probe> probes, List<NodeReport> reports)
            throws InterruptedException {
        Predicate<Device> isLost = device -> {
            // A ring that was loaded since the servers were asked may name one more.
            Probe probe = probes.get(ServerCalls.serverOf(device));
            return probe != null && probe.hasLost(device.name());
        };
        Consistency ifAsked = probes.values().stream()
                        .anyMatch(probe -> probe.isUp() && probe.running().isEmpty())
                ? Consistency.MIXED
                : Consistency.STRONG;
        Policies policies = cluster.conf().policies();
        List<Copies> rings = new ArrayList<>();
        for (Policy policy : policiesInUse(reports)) {
            Ring ring = cluster.objectRing(policy);
            String folder = policy.qualify("objects");
            if (policy.isLayout()) {
                map.add("object", ring, folder);
            }
            var comparison = new PartitionComparison(callers, probes, policy, ring);
            Map<Integer, Agreement> sample = PartitionSample.compare(comparison);
            var redundancy = new Redundancy(
                    (int) ring.replicaCount(),
                    policy.isErasureCoded() ? cluster.codec(policy) : null,
                    policies.asksForStrongConsistency(policy) ? ifAsked : Consistency.EVENTUAL);
            var count = new CopyCount(
                    ring, policy.erasure(), redundancy, isLost, sample, Divergence.in(sample, comparison));
            count.behind().forEach(map::addBehind);
            rings.add(count.as(
                    policy.name(),
                    RepairSummary.of(ring, folder, probes),
                    new ServingTolerance(ring, folder, redundancy, probes, isLost)
                            .count()
                            .serving(),
                    true));
        }
        for (var listing : List.of(
                Map.entry("containers", cluster.containerRing()), Map.entry("accounts", cluster.accountRing()))) {
            Ring ring = listing.getValue();
            var redundancy = new Redundancy(
                    (int) ring.replicaCount(),
                    null,
                    policies.anyAsksForStrongConsistency() ? ifAsked : Consistency.EVENTUAL);
            ServingTolerance.Tolerance tolerance =
                    new ServingTolerance(ring, listing.getKey(), redundancy, probes, isLost).count();
            rings.add(new CopyCount(ring, Optional.empty(), redundancy, isLost, Map.of(), Map.of())
                    .relyingOn(tolerance.fewestVoters())
                    .as(
                            listing.getKey(),
                            RepairSummary.of(ring, listing.getKey(), probes),
                            tolerance.serving(),
                            false));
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

    private static ClusterStatus.Repair repair(List<NodeReport> reports, NodeMap map, Map<Endpoint, Probe> probes) {
        List<RepairBacklog> backlogs = reports.stream()
                .map(NodeReport::repair)
                .filter(Objects::nonNull)
                .toList();
        RepairBacklog all = backlogs.stream().reduce(new RepairBacklog(0, 0, 0), RepairBacklog::plus);
        LongSummaryStatistics updates = map.devices("object", probes).stream()
                .mapToLong(DeviceReport::pendingUpdates)
                .summaryStatistics();
        // The three kinds of server often share a device, and each sees all of its quarantine.
        LongSummaryStatistics quarantined = Stream.of("object", "container", "account")
                .flatMap(kind -> map.devices(kind, probes).stream()
                        .flatMap(device -> device.quarantined().entrySet().stream())
                        .filter(area -> area.getKey().startsWith(kind)))
                .mapToLong(Map.Entry::getValue)
                .summaryStatistics();
        return new ClusterStatus.Repair(
                all.found(),
                all.waiting(),
                all.handovers(),
                backlogs.size(),
                map.servers("object"::equals).size(),
                updates.getSum(),
                quarantined.getSum(),
                Math.max(updates.getMax(), quarantined.getMax()) >= DeviceReport.MAX_COUNT);
    }

    /** Where a daemon has moved, the report that it left behind is the older one. */
    private List<OffsiteCopy> offsite(Collection<Probe> probes, List<Heartbeats.Heard> proxies) throws IOException {
        List<OffsiteCopy> copies = new ArrayList<>(OffsiteCopy.onThisHost(conf, files.folder(), clock.instant()));
        probes.stream().map(Probe::report).filter(Objects::nonNull).forEach(report -> copies.addAll(report.offsite()));
        // What a proxy said is seconds old, so it only stands in where there is nothing else.
        Set<String> live = copies.stream().map(OffsiteCopy::gateway).collect(Collectors.toSet());
        proxies.stream()
                .filter(proxy -> proxy.age() <= ProxyHeartbeat.SILENCE.toSeconds())
                .sorted(Comparator.comparingDouble(Heartbeats.Heard::age))
                .flatMap(proxy -> proxy.beat().offsite().stream())
                .filter(copy -> live.add(copy.gateway()))
                .forEach(copies::add);
        Map<String, OffsiteCopy> newest = new TreeMap<>();
        copies.forEach(
                copy -> newest.merge(copy.gateway(), copy, (one, other) -> lagOf(other) < lagOf(one) ? other : one));
        return List.copyOf(newest.values());
    }

    private static long lagOf(OffsiteCopy copy) {
        return requireNonNullElse(copy.lagSeconds(), Long.MAX_VALUE);
    }
}
