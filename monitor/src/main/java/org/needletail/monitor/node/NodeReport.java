package org.needletail.monitor.node;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.reclaim.RepairBacklog;
import org.needletail.node.reclaim.RepairReport;

/**
 * What one storage server says of itself.
 *
 * @param time by its clock, in seconds since the epoch
 * @param files the MD5 of {@code swift.conf} and of each ring, by file name
 * @param passes the latest of each daemon that has ended one in its process
 * @param repair null until it has made a pass of object repair
 * @param running null from Swift's servers, and from an earlier release
 */
public record NodeReport(
        double time,
        Map<String, String> files,
        List<DeviceReport> devices,
        Map<String, Daemon.Status> passes,
        @Nullable RepairBacklog repair,
        List<OffsiteCopy> offsite,
        @Nullable Running running) {
    /** Beside Swift's routes, below {@code /recon/}. */
    public static final String ROUTE = "needletail";

    /**
     * What only the running process knows.
     *
     * @param seconds since it started
     * @param unloaded the shared files whose contents are not what it works with
     * @param proxies those that have reported to it lately
     * @param catchingUp by data folder and device, the partitions in which the device counts toward no quorum yet
     */
    public record Running(
            long seconds,
            List<String> unloaded,
            List<RepairReport> repairs,
            List<Heartbeats.Heard> proxies,
            Map<String, Map<String, List<Integer>>> catchingUp) {}
}
