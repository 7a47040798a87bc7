package org.needletail.monitor.status;

import org.needletail.monitor.metrics.Scrape;
import org.needletail.monitor.node.OffsiteCopy;
import org.needletail.monitor.status.ClusterStatus.Copies;
import org.needletail.monitor.status.ClusterStatus.Drive;
import org.needletail.monitor.status.ClusterStatus.Node;
import org.needletail.monitor.status.ClusterStatus.Server;

/** A status as gauges. What is not known has no series. The names are public. */
public record StatusMetrics(Scrape scrape) {
    public void add(ClusterStatus status) {
        scrape.gauge(
                "problems",
                "How many problems needletail status lists",
                status.problems().size());
        scrape.gauge(
                "unknowns",
                "How many things needletail status says were not checked",
                status.notes().size());
        scrape.gauge("status_time_seconds", "When the cluster was asked", (double) status.time());
        add(status.audit());
        status.proxies().stream()
                .filter(ClusterStatus.Proxy::reports)
                .forEach(proxy -> add(proxy, "proxy", proxy.name()));
        for (Node node : status.nodes()) {
            node.servers()
                    .forEach(server ->
                            add(server, "node", node.name(), "kind", server.kind(), "address", server.address()));
            // Only servers of this release tell of their files, and of what their devices hold.
            boolean told = node.servers().stream().anyMatch(server -> server.unloadedFiles() != null);
            node.devices().forEach(drive -> add(drive, told, "node", node.name(), "device", drive.name()));
        }
        status.rings().forEach(ring -> add(ring, "ring", ring.name()));
        add(status.repair(), status.nodes().stream().anyMatch(Node::answers));
        ClusterStatus.Due due = status.lifepoints();
        if (due != null && due.error() == null) {
            scrape.gauge("lifepoints_due", "Objects whose lifepoint has come", (double) due.due());
            scrape.gauge("lifepoints_wait_seconds", "How long the first has been due", (double) due.oldestSeconds());
        }
        status.offsite().forEach(copy -> add(copy, "gateway", copy.gateway()));
    }

    private void add(ClusterStatus.Audit audit) {
        if (audit.lost() > 0 || audit.checkedAt() != null) {
            scrape.gauge(
                    "lost_objects", "Objects and containers that are listed and cannot be read", (double) audit.lost());
        }
        if (audit.checkedAt() != null) {
            scrape.gauge(
                    "listing_audit_time_seconds",
                    "Every object listed then has been checked since",
                    audit.checkedAt().doubleValue());
        }
    }

    private void add(ClusterStatus.Proxy proxy, String... labels) {
        scrape.gauge(
                "proxy_clock_offset_seconds",
                "How far its clock is ahead of the storage servers'",
                proxy.clockOffset(),
                labels);
        scrape.gauge(
                "proxy_unloaded_files",
                "Its rings and swift.conf that it has not loaded",
                proxy.unloadedFiles().size(),
                labels);
    }

    private void add(Server server, String... labels) {
        scrape.flag("server_up", "Whether the server answers", server.up(), labels);
        if (server.differingFiles() != null) {
            scrape.gauge(
                    "server_differing_files",
                    "Its rings and swift.conf that are not as on this proxy",
                    server.differingFiles().size(),
                    labels);
        }
        if (server.unloadedFiles() != null) {
            scrape.gauge(
                    "server_unloaded_files",
                    "Its rings and swift.conf that it has not loaded",
                    server.unloadedFiles().size(),
                    labels);
        }
        if (server.clockOffset() != null) {
            scrape.gauge(
                    "server_clock_offset_seconds",
                    "How far its clock is ahead of this proxy's",
                    server.clockOffset(),
                    labels);
        }
    }

    private void add(Drive drive, boolean contentsKnown, String... labels) {
        if (drive.state() == Drive.State.UNKNOWN || drive.state() == Drive.State.UNREACHABLE) {
            return;
        }
        scrape.flag(
                "device_failed",
                "Whether its server says that it cannot be used",
                drive.state() == Drive.State.FAILED,
                labels);
        if (drive.size() > 0) {
            scrape.gauge("device_size_bytes", "The size of its file system", (double) drive.size(), labels);
            scrape.gauge("device_used_bytes", "The part that cannot be written to", (double) drive.used(), labels);
        }
        if (drive.size() > 0 && contentsKnown) {
            scrape.flag(
                    "device_draining",
                    "Whether it has no weight and still holds data",
                    !drive.draining().isEmpty(),
                    labels);
            scrape.gauge(
                    "device_set_aside_bytes",
                    "What is in its protected and stale folders",
                    (double) drive.setAside().values().stream()
                            .mapToLong(Long::longValue)
                            .sum(),
                    labels);
        }
    }

    private void add(Copies ring, String... labels) {
        scrape.gauge("ring_partitions", "Partitions in the ring", ring.partitions(), labels);
        scrape.gauge("ring_lacking_partitions", "Partitions known to lack copies", ring.lacking(), labels);
        scrape.gauge(
                "ring_spare_devices",
                "How many more the worst partition can lose; -1 if unreadable",
                ring.spare(),
                labels);
        scrape.gauge(
                "ring_serving_spare_devices",
                "How many more the worst partition can lose and still serve; -1 if it does not",
                ring.serving().spare(),
                labels);
        ClusterStatus.Sync sync = ring.sync();
        scrape.gauge(
                "ring_overdue_devices",
                "Devices known not to have synced for two days",
                sync.overdue().size(),
                labels);
        if (sync.checkedAt() != null) {
            scrape.gauge(
                    "ring_repair_time_seconds",
                    "When the oldest of repair's latest passes began",
                    sync.checkedAt().doubleValue(),
                    labels);
            scrape.gauge(
                    "ring_out_of_sync",
                    "Partitions or databases that those passes left out of sync",
                    (double) sync.outOfSync(),
                    labels);
        }
    }

    private void add(ClusterStatus.Repair repair, boolean heard) {
        if (repair.reporting() > 0) {
            scrape.gauge(
                    "repair_found_partitions", "What the latest repair passes found to do", (double) repair.found());
            scrape.gauge("repair_waiting_partitions", "What they have not yet tried", (double) repair.waiting());
        }
        if (heard) {
            scrape.gauge("pending_updates", "Listing updates saved for later", (double) repair.pendingUpdates());
            scrape.gauge("quarantined", "Entries in the devices' quarantine", (double) repair.quarantined());
        }
    }

    private void add(OffsiteCopy copy, String... labels) {
        scrape.flag(
                "offsite_complete",
                "Whether the latest pass copied everything",
                copy.error() == null && copy.unprotected() == 0 && copy.lagSeconds() != null,
                labels);
        if (copy.lagSeconds() != null) {
            scrape.gauge(
                    "offsite_lag_seconds",
                    "The age of the last complete pass",
                    copy.lagSeconds().doubleValue(),
                    labels);
        }
    }
}
