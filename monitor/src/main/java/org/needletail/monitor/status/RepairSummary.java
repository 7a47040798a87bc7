package org.needletail.monitor.status;

import static java.util.Objects.requireNonNullElse;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Optional;
import org.needletail.monitor.node.DeviceReport;
import org.needletail.monitor.node.NodeReport;
import org.needletail.node.reclaim.RepairReport;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;
import org.needletail.transport.Endpoint;

/** Adds up what repair reports of one ring's devices. */
final class RepairSummary {
    static final Duration MAX_SYNC_AGE = Duration.ofDays(2);

    private static final int EXAMPLES = 3;

    private RepairSummary() {}

    static ClusterStatus.Sync of(Ring ring, String folder, Map<Endpoint, Probe> probes) {
        List<RepairReport> reports = new ArrayList<>();
        List<String> overdue = new ArrayList<>();
        int unreported = 0;
        int neverSynced = 0;
        for (Device device : ring.devices()) {
            Probe probe = probes.get(ServerCalls.serverOf(device));
            NodeReport node = probe == null ? null : probe.report();
            NodeReport.Running running = node == null ? null : node.running();
            DeviceReport.Contents held =
                    probe == null ? null : probe.contents(device.name()).orElse(null);
            // A device without the folder holds nothing back. One whose folder is empty still has to sync.
            if (node == null
                    || running == null
                    || held == null
                    || !(held.folders().contains(folder) || held.emptyFolders().contains(folder))) {
                continue;
            }
            Optional<RepairReport> report = running.repairs().stream()
                    .filter(each ->
                            each.device().equals(device.name()) && each.folder().equals(folder))
                    .findFirst();
            report.ifPresent(reports::add);
            unreported += report.isEmpty() && held.folders().contains(folder) ? 1 : 0;
            neverSynced += report.map(RepairReport::syncedAt).isEmpty() ? 1 : 0;
            double age = report.map(RepairReport::syncedAt)
                    .map(at -> node.time() - at)
                    .orElse((double) running.seconds());
            if (age > MAX_SYNC_AGE.toSeconds()) {
                overdue.add(ServerCalls.serverOf(device) + "/" + device.name());
            }
        }
        List<RepairReport> worstFirst = reports.stream()
                .filter(report -> report.outOfSync() > 0)
                .sorted(Comparator.comparingInt(report -> requireNonNullElse(report.fewestCopies(), 0)))
                .toList();
        // Each device that has a copy may report the same one.
        LongSummaryStatistics outOfSync =
                reports.stream().mapToLong(RepairReport::outOfSync).summaryStatistics();
        return new ClusterStatus.Sync(
                reports.stream()
                        .map(report -> (long) report.checkedAt())
                        .min(Long::compare)
                        .orElse(null),
                unreported,
                Math.max(outOfSync.getMax(), (long) Math.ceil(outOfSync.getSum() / Math.ceil(ring.replicaCount()))),
                worstFirst.isEmpty() ? null : worstFirst.getFirst().fewestCopies(),
                reports.stream().mapToLong(RepairReport::handoffs).sum(),
                worstFirst.stream()
                        .flatMap(report -> report.examples().stream())
                        .distinct()
                        .limit(EXAMPLES)
                        .toList(),
                neverSynced,
                overdue);
    }
}
