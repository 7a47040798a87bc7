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
        for (Node node : status.nodes()) {
            node.servers()
                    .forEach(server ->
                            add(server, "node", node.name(), "kind", server.kind(), "address", server.address()));
            node.devices().forEach(drive -> add(drive, "node", node.name(), "device", drive.name()));
        }
        status.rings().forEach(ring -> add(ring, "ring", ring.name()));
        add(status.repair());
        ClusterStatus.Due due = status.lifepoints();
        if (due != null && due.error() == null) {
            scrape.gauge("lifepoints_due", "Objects whose lifepoint has come", (double) due.due());
            scrape.gauge("lifepoints_wait_seconds", "How long the first has been due", (double) due.oldestSeconds());
        }
        status.offsite().forEach(copy -> add(copy, "gateway", copy.gateway()));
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
        if (server.clockOffset() != null) {
            scrape.gauge(
                    "server_clock_offset_seconds",
                    "How far its clock is ahead of this proxy's",
                    server.clockOffset(),
                    labels);
        }
    }

    private void add(Drive drive, String... labels) {
        scrape.flag(
                "device_failed",
                "Whether its server says that it cannot be used",
                drive.state() == Drive.State.FAILED,
                labels);
        if (drive.size() > 0) {
            scrape.gauge("device_size_bytes", "The size of its file system", (double) drive.size(), labels);
            scrape.gauge("device_used_bytes", "The part that cannot be written to", (double) drive.used(), labels);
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
    }

    private void add(ClusterStatus.Repair repair) {
        if (repair.reporting() > 0) {
            scrape.gauge(
                    "repair_found_partitions", "What the latest repair passes found to do", (double) repair.found());
            scrape.gauge("repair_waiting_partitions", "What they have not yet tried", (double) repair.waiting());
        }
        scrape.gauge("pending_updates", "Listing updates saved for later", (double) repair.pendingUpdates());
        scrape.gauge("quarantined", "Entries in the devices' quarantine", (double) repair.quarantined());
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
