package org.needletail.monitor.status;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.needletail.common.Text;
import org.needletail.monitor.audit.AuditReport;
import org.needletail.monitor.audit.LostObject;
import org.needletail.monitor.node.DeviceReport;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;
import org.needletail.transport.Endpoint;

/** Adds up what the listing auditors report of the devices of the container and account rings. */
final class AuditSummary {
    private static final int EXAMPLES = 10;

    private final List<AuditReport> reports = new ArrayList<>();
    private long checkedAt;
    private boolean complete = true;
    private long undecided;
    private double replicas;

    private AuditSummary(long now) {
        checkedAt = now;
    }

    static ClusterStatus.Audit of(List<Ring> rings, Map<Endpoint, Probe> probes, long now) {
        var summary = new AuditSummary(now);
        rings.forEach(ring -> summary.add(ring, probes));
        return summary.total();
    }

    private void add(Ring ring, Map<Endpoint, Probe> probes) {
        replicas = Math.max(replicas, Math.ceil(ring.replicaCount()));
        var unheard = new BitSet();
        for (Device device : ring.devices()) {
            DeviceReport.Contents contents = Optional.ofNullable(probes.get(ServerCalls.serverOf(device)))
                    .flatMap(probe -> probe.contents(device.name()))
                    .orElse(null);
            if (contents == null || contents.audit() == null) {
                unheard.set(device.id());
            } else {
                add(contents.audit(), !contents.folders().isEmpty());
            }
        }
        // Any one replica's auditor speaks for a listing.
        complete &= unheard.isEmpty()
                || IntStream.range(0, ring.partitionCount())
                        .noneMatch(partition ->
                                ring.primaries(partition).stream().allMatch(device -> unheard.get(device.id())));
    }

    private void add(AuditReport report, boolean hasListings) {
        reports.add(report);
        if (hasListings) {
            undecided += report.undecided();
            if (report.checkedAt() == null) {
                complete = false;
            } else {
                checkedAt = Math.min(checkedAt, report.checkedAt());
            }
        }
    }

    private ClusterStatus.Audit total() {
        Map<String, LostObject> named = new TreeMap<>(Text.BYTE_ORDER);
        reports.forEach(report -> report.first().forEach(object -> named.putIfAbsent(object.path(), object)));
        boolean capped = reports.stream()
                .anyMatch(report -> report.lost() > report.first().size());
        LongSummaryStatistics counts =
                reports.stream().mapToLong(AuditReport::lost).summaryStatistics();
        long atLeast = Math.max(counts.getMax(), (long) (counts.getSum() / replicas));
        return new ClusterStatus.Audit(
                complete ? checkedAt : null,
                undecided,
                capped ? Math.max(named.size(), atLeast) : named.size(),
                capped,
                named.values().stream().limit(EXAMPLES).toList());
    }
}
